import { runScriptedDriver } from "../base/runScriptedDriver.ts";
import { runNode } from "../runtime/runNode.ts";

runNode("scripted_driver", runScriptedDriver);
