import { runScriptedOperator } from "../crazyflie/runScriptedOperator.ts";
import { runNode } from "../runtime/runNode.ts";

runNode("scripted_operator", runScriptedOperator);
