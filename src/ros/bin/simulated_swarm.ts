import { SimulatedSwarmNode } from "../crazyflie/SimulatedSwarmNode.ts";
import { runNode } from "../runtime/runNode.ts";

runNode("simulated_swarm", (node) => new SimulatedSwarmNode(node));
