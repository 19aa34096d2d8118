import { runNode } from "../runtime/runNode.ts";
import { SafetyFilterNode } from "../safetyFilter/SafetyFilterNode.ts";

runNode("safety_filter", (node) => new SafetyFilterNode(node));
