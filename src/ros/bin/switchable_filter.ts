import { runNode } from "../runtime/runNode.ts";
import { SafetyFilterNode } from "../safetyFilter/SafetyFilterNode.ts";
import { offerSwitch } from "../view/offerSwitch.ts";

runNode("safety_filter", (node) => {
  offerSwitch(node);
  return new SafetyFilterNode(node);
});
