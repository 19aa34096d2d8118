import { runNode } from "../runtime/runNode.ts";
import { watchRobot } from "../view/watchRobot.ts";

runNode(
  "viewer",
  (node) => {
    watchRobot(node);
  },
  { onlyListens: true },
);
