import { EkfNode } from "../ekf/EkfNode.ts";
import { runNode } from "../runtime/runNode.ts";

runNode("ekf", (node) => new EkfNode(node));
