import { SimulatedCrazyflieNode } from "../crazyflie/SimulatedCrazyflieNode.ts";
import { runNode } from "../runtime/runNode.ts";

runNode("simulated_crazyflie", (node) => new SimulatedCrazyflieNode(node));
