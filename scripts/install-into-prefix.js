// The last step of `colcon build`.
import { installIntoPrefix } from "../dist/setup/installIntoPrefix.js";
import { exitWithCause } from "./exit-with-cause.js";

installIntoPrefix(process.argv[2]).catch(exitWithCause);
