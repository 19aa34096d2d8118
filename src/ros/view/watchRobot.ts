import { FILTER_STEP, type FilterStepMessage } from "../../messages/cdr/writeFilterStep.ts";
import { readSeen, SEEN, type SeenMessage } from "../../messages/cdr/writeSeen.ts";
import { toSeconds } from "../../messages/stamps.ts";
import { Reel } from "../../report/player/Reel.ts";
import { type Step, stepOfMessage } from "../../report/player/Step.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import { Surroundings } from "./Surroundings.ts";
import { tell } from "./tell.ts";

/** s between updates of the page. */
const PERIOD = 0.04;

/** What only a simulation knows of the moment with this stamp. */
export type Insight = (stamp: number) => Pick<Step, "truth" | "isUnfiltered">;

/** Tells of the filter in the node's namespace, in the player's format. It only subscribes. */
export function watchRobot(node: RosNode, insight?: Insight): void {
  const surroundings = new Surroundings(node, { isSimulated: insight !== undefined });
  const reel = new Reel(node.namespace.slice(1), node.robot.model);
  let steps: FilterStepMessage[] = [];
  let seen: SeenMessage | undefined;
  let toldState = "";
  let start: number | undefined;
  node.subscribe(FILTER_STEP, (step: FilterStepMessage) => {
    steps = [...steps.filter(({ state }) => state !== step.state), step];
  });
  node.subscribe({ ...SEEN, depth: 1 }, (message: SeenMessage) => (seen = message));

  node.clock.every(PERIOD, () => {
    // The newest step, and the newest of each state that came and went since the last update.
    const shown = steps.filter(({ state }, i) => i === steps.length - 1 || state !== toldState);
    steps = [];
    for (const step of shown) {
      const stamp = toSeconds(step.header.stamp);
      if (start === undefined || stamp < start) start = stamp;
      const known = insight?.(toSeconds(step.belief.header.stamp));
      reel.add({ ...stepOfMessage(step, stamp - start), neighbours: surroundings.neighbours(step), ...known });
      reel.see(stamp - start, () => seen && readSeen(seen));
      [seen, toldState] = [undefined, step.state];
    }
    const robots = shown.length > 0 ? [reel.take()] : undefined;
    const scene = surroundings.changedScene(robots);
    if (scene ?? robots) tell({ topic: "update", update: { scene, robots } });
  });
}
