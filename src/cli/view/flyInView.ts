import type { Parameters } from "../../config/Parameters.ts";
import { InputError } from "../../input/InputError.ts";
import type { Order } from "../../report/player/live.ts";
import { SCRIPTED_GOAL } from "../../ros/view/pilots.ts";
import { claimDomain } from "../../setup/domain.ts";
import { ensureRos } from "../../setup/ensureRos.ts";
import { whyNoPrivateRos } from "../../setup/Ros.ts";
import { flyLive } from "../fly/flyLive.ts";
import { lineUp, WORLD } from "../fly/lineUp.ts";
import { type Recording, recordLive } from "../fly/recordLive.ts";
import { Feed } from "./Feed.ts";
import type { PageOptions } from "./options.ts";
import { Sandbox, type Stage } from "./Sandbox.ts";
import { livePage, showPage } from "./showPage.ts";

/** More than anyone will watch. */
const ENDLESS = 1_000_000;

export interface Flying extends PageOptions, Recording {
  robot: "drone" | "ground";
  drones?: number;
  filter: boolean;
}

/** `bcbf fly --view`. Returns the exit code. */
export async function flyInView(file: string, parameters: Parameters, options: Flying): Promise<number> {
  const whyNoRos = whyNoPrivateRos();
  if (whyNoRos !== undefined) {
    throw new InputError(`--view needs ROS 2. ${whyNoRos}\nA report has the player too: see simulate --report.`);
  }
  await ensureRos();
  const { robot, drones, filter } = options;
  const stage = drones ? swarmStage(parameters, drones) : soloStage(robot);
  // Never one that was asked for, since a real robot might be in that.
  const { domain } = claimDomain();
  const feed = new Feed();
  const newSandbox = () => new Sandbox(stage, feed, filter ? [] : [{ kind: "filter", isOn: false }]);
  let sandbox = newSandbox();
  let askAgain = (): void => undefined;
  const obey = (order: Order) => {
    sandbox.obey(order);
    if (order.kind === "restart") askAgain();
  };

  return showPage({ page: livePage("Belief CBF: a simulated robot"), feed, obey }, options, async (stopped) => {
    for (;;) {
      const asked = new Promise<"again">((resolve) => (askAgain = resolve.bind(undefined, "again")));
      const flown = sandbox;
      await recordLive(flown, options, () => flyLive(flown, ["--params-file", file], domain));
      if (sandbox.failure !== undefined) {
        console.error(sandbox.failure);
        return 1;
      }
      if ((await Promise.race([stopped, asked])) !== "again") return 0;
      sandbox = newSandbox();
    }
  });
}

function soloStage(robot: Flying["robot"]): Stage {
  const [simulator, ...drivers] = robot === "ground" ? ["simulated_base"] : ["simulated_crazyflie", "crazyflie_bridge"];
  const stages = [{ after: ["controls"], nodes: [...drivers, "ekf", "switchable_filter"] }];
  return { robots: 1, cast: { observer: "cockpit", robot: simulator, stages } };
}

/** The page has the first drone. The others go on swapping places. */
function swarmStage(parameters: Parameters, drones: number): Stage {
  const line = lineUp(parameters, drones);
  const [ours] = line.names;
  const nodes = line.names.flatMap((name) =>
    ["crazyflie_bridge", "ekf", name === ours ? "switchable_filter" : "safety_filter"].map((node) => `${name}/${node}`),
  );
  const observer = `${ours}/cockpit`;
  const more: Partial<Record<string, string[]>> = {
    [WORLD]: [
      ...["-p", "simulated_swarm.report:=false", "-p", `simulated_swarm.swaps:=${ENDLESS}`],
      ...["-r", `${ours}/${parameters.command.goal_topic}:=${ours}/${SCRIPTED_GOAL}`],
    ],
    [observer]: line.argumentsOf(WORLD),
  };
  return {
    robots: drones,
    cast: { observer, robot: WORLD, stages: [{ after: ["controls"], nodes }] },
    argumentsOf: (node) => [...line.argumentsOf(node), ...(more[node] ?? [])],
  };
}
