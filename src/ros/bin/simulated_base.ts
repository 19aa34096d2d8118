import { runSimulatedBase } from "../base/runSimulatedBase.ts";
import { runNode } from "../runtime/runNode.ts";

runNode("simulated_base", runSimulatedBase);
