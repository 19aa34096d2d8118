import { BridgeNode } from "../crazyflie/BridgeNode.ts";
import { runNode } from "../runtime/runNode.ts";

runNode("crazyflie_bridge", (node) => new BridgeNode(node));
