import { runNode } from "../runtime/runNode.ts";
import { observeAll } from "../topics/observeAll.ts";

runNode("bag_observer", observeAll);
