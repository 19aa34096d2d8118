import { runNode } from "../runtime/runNode.ts";
import { Cockpit } from "../view/Cockpit.ts";
import { watchRobot } from "../view/watchRobot.ts";

runNode("cockpit", (node) => {
  const cockpit = new Cockpit(node);
  watchRobot(node, cockpit.insight.bind(cockpit));
});
