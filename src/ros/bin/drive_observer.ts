import { observeDrive } from "../base/observeDrive.ts";
import { runNode } from "../runtime/runNode.ts";

runNode("drive_observer", observeDrive);
