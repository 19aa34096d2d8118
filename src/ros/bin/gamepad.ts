import { runGamepad } from "../crazyflie/runGamepad.ts";
import { runNode } from "../runtime/runNode.ts";

runNode("gamepad", runGamepad);
