import { MarkersNode } from "../markers/MarkersNode.ts";
import { runNode } from "../runtime/runNode.ts";

runNode("markers", (node) => new MarkersNode(node));
