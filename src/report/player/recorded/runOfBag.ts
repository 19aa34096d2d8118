import path from "node:path";
import type { Robot } from "../../../config/buildRobot.ts";
import { withMapFigures } from "../../../config/map/loadMaps.ts";
import { InputError } from "../../../input/InputError.ts";
import { LIMITS } from "../../../input/limits.ts";
import { FILTER_STEP, type FilterStepMessage } from "../../../messages/cdr/writeFilterStep.ts";
import { SEEN, type SeenMessage } from "../../../messages/cdr/writeSeen.ts";
import { tryDecoding } from "../../../messages/decodeMessage.ts";
import { MapFeed, OCCUPANCY_GRID, type OccupancyGrid } from "../../../messages/MapFeed.ts";
import { IN_FORCE } from "../../../messages/obstaclesInForce.ts";
import { robotContext } from "../../../messages/robotContext.ts";
import { ROS_TYPES } from "../../../messages/types.ts";
import type { Seen } from "../../../perception/Memory.ts";
import type { Channel } from "../../../recording/read/bag/records.ts";
import { skimBag } from "../../../recording/read/skimBag.ts";
import { restoreRobot } from "../../../recording/StoredRobot.ts";
import { beliefTopic, type NamedTopic, STATUS, STORED_ROBOT, TRUTH } from "../../../recording/topics.ts";
import { runToCompletion } from "../../../safeSet/map/traceRings.ts";
import { thinned } from "../../../simulation/study/thinned.ts";
import type { Run, Scene, Take } from "../format.ts";
import { Reel } from "../Reel.ts";
import { bareScene, sceneOf } from "../sceneOf.ts";
import { type Companion, type Raw, RecordedRobot } from "./RecordedRobot.ts";
import { stepReader } from "./stepOfMoment.ts";

/** What is decoded of all robots together, so that a long recording opens as fast as a short one. */
const MOST = { steps: 4000, sights: 400 };
const COMMAND_TYPES = [ROS_TYPES.Twist, ROS_TYPES.TwistStamped, ROS_TYPES.AccelStamped, ROS_TYPES.Float64MultiArray];

type Role = Companion | "step" | "status" | "seen" | "stored";

/** `filter_step` says all that these do. */
const IN_A_STEP: readonly Role[] = ["status", "belief", "reference", "command"];

export interface BagViewOptions {
  /** Describes the robots of a bag that does not do so itself. Without it, such a bag is shown with no safe set. */
  robot?: Robot;
  /** The namespace of the one robot to show. Default: all. */
  name?: string;
}

/** What the filters in a bag did, for the player. The bag is ours, or from `ros2 bag record`. Throws InputError. */
export function runOfBag(location: string, options: BagViewOptions = {}): { run: Run; warnings: string[] } {
  const { recorded, maps, warnings } = skim(location, options);
  const shown = [...recorded].filter(([, { hasSteps, statuses }]) => hasSteps || statuses.take().length > 0);
  if (shown.length === 0) {
    const whose = options.name === undefined ? "" : ` of a robot "${options.name}"`;
    const cure = "`bcbf replay --config FILE --record OUT.mcap` runs it through a filter, and makes one that does.";
    throw new InputError(
      `${location}: it holds no filter_step or safety_status${whose}, so there is nothing to show. ${cure}`,
    );
  }
  shown.sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }));
  const described = shown.map(([, { stored }]) => options.robot ?? (stored && restoreRobot(location, stored).robot));
  const robots = shown.map(([name, each], i) => takeOf(name, each, described[i], shown.length));
  const [[name, first]] = shown;
  const [robot] = described;
  if (!robot) warnings.push(`${location} holds no parameters, so no safe set is drawn. Give them with --config.`);
  if (robot) warnings.push(...placeMaps(robot, name, maps));
  const scene = robot ? sceneOfRobot(robot, robots) : sceneWithoutRobot(first, robots);
  return { run: { label: path.basename(location), scene, robots }, warnings };
}

function skim(location: string, { robot, name: asked }: BagViewOptions) {
  const roles = rolesOf(robot);
  const recorded = new Map<string, RecordedRobot>();
  const maps = new Map<string, Uint8Array>();
  const routes = new WeakMap<Channel, { role: Role; to: RecordedRobot } | "map" | undefined>();
  const routeOf = ({ topic, type, encoding }: Channel) => {
    if (encoding !== "cdr") return undefined;
    if (type === OCCUPANCY_GRID) return robot?.safeSet.maps.length === 0 ? undefined : "map";
    const full = path.posix.resolve("/", topic);
    const found = roles.find((each) => each.type === type && full.endsWith(path.posix.resolve("/", each.topic)));
    if (!found) return undefined;
    const name = full.slice(1, -path.posix.resolve("/", found.topic).length);
    if (asked !== undefined && name !== asked.replace(/^\/|\/$/g, "")) return undefined;
    if (!recorded.has(name) && recorded.size < LIMITS.robots) recorded.set(name, new RecordedRobot());
    const to = recorded.get(name);
    return to && { role: found.role, to };
  };
  const isWanted = (channel: Channel) => {
    if (!routes.has(channel)) routes.set(channel, routeOf(channel));
    const route = routes.get(channel);
    return route === "map" || (route !== undefined && !(route.to.hasSteps && IN_A_STEP.includes(route.role)));
  };

  let start: bigint | undefined;
  let corrupt = 0;
  const warnings = skimBag(location, isWanted, ({ channel, time, data }) => {
    const route = routes.get(channel);
    start ??= time;
    try {
      if (route === "map") maps.set(path.posix.resolve("/", channel.topic), data);
      else if (route) hand(route.to, route.role, Number(time - start) / 1e9, { type: channel.type, data });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      corrupt++;
    }
  });
  if (corrupt > 0) warnings.push(`${location}: ${corrupt} corrupt messages were left out.`);
  return { recorded, maps, warnings };
}

function rolesOf(robot: Robot | undefined): (NamedTopic & { role: Role })[] {
  const { reference_topic = "cmd_ref", safe_topic = "cmd_safe" } = robot?.parameters.command ?? {};
  return [
    { role: "step", ...FILTER_STEP },
    { role: "status", ...STATUS },
    { role: "seen", ...SEEN },
    { role: "stored", ...STORED_ROBOT },
    { role: "truth", ...TRUTH },
    { role: "obstacles", ...IN_FORCE.exact },
    { role: "tracks", ...IN_FORCE.tracked },
    { role: "belief", topic: robot ? beliefTopic(robot.parameters) : "belief", type: ROS_TYPES.Belief },
    ...COMMAND_TYPES.flatMap((type) => [
      { role: "reference" as const, topic: reference_topic, type },
      { role: "command" as const, topic: safe_topic, type },
    ]),
  ];
}

function hand(robot: RecordedRobot, role: Role, time: number, raw: Raw): void {
  if (role === "step") robot.hearStep(time, raw);
  else if (role === "status") robot.hearStatus(time, raw);
  else if (role === "seen") robot.sights.add({ time, ...raw });
  else if (role === "stored") robot.stored = raw.data;
  else robot.hear(role, raw);
}

function takeOf(name: string, recorded: RecordedRobot, robot: Robot | undefined, sharers: number): Take {
  const share = (most: number) => Math.max(most / sharers, most / 10);
  const moments = (recorded.hasSteps ? recorded.steps : recorded.statuses).take(share(MOST.steps));
  const sights = recorded.sights.take(share(MOST.sights)).toReversed();
  const reel = new Reel(name, robot?.model);
  const read = stepReader(robot);
  for (const [i, moment] of moments.entries()) {
    const step = read(moment);
    if (step) reel.add(step);
    const until = moments.at(i + 1)?.time ?? Infinity;
    for (let sight = sights.at(-1); sight && sight.time < until; sight = sights.at(-1)) {
      const message = tryDecoding(SEEN.type, sight.data) as SeenMessage | undefined;
      reel.see(sight.time, () => message && thinnedSeen(message));
      sights.pop();
    }
  }
  return reel.take();
}

/** It copies only what is kept. */
function thinnedSeen({ points, free, free_corners }: SeenMessage): Seen {
  const coordinates = new Float32Array(free);
  let end = 0;
  return thinned({
    points,
    free: Array.from(free_corners, (corners) => coordinates.subarray(end, (end += 2 * corners))),
  });
}

/** Puts in force the last grid on each map's topic. Returns warnings. */
function placeMaps({ model, parameters, safeSet }: Robot, name: string, maps: Map<string, Uint8Array>): string[] {
  const warnings: string[] = [];
  const context = robotContext(model, parameters, (_, warning) => warnings.push(warning));
  for (const source of safeSet.maps) {
    const { topic } = source.spec;
    if (topic === undefined) continue;
    const data = maps.get(path.posix.resolve("/", name, topic));
    const grid = data && (tryDecoding(OCCUPANCY_GRID, data) as OccupancyGrid | undefined);
    try {
      if (!grid) throw new InputError(`safe_set.${source.name} is not drawn: the bag has no map on ${topic}.`);
      const feed = new MapFeed(context, source);
      runToCompletion(feed.take(grid));
      feed.place(0);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      warnings.push(error.message);
    }
  }
  return warnings;
}

function sceneOfRobot({ model, safeSet, parameters: { simulation } }: Robot, robots: Take[]): Scene {
  const isSimulated = robots[0].frames.some(({ truth }) => truth);
  const world = isSimulated ? withMapFigures(simulation.world) : undefined;
  const goal = isSimulated && robots.length === 1 ? simulation.goal : undefined;
  return sceneOf({ model, safeSet: safeSet.getSpecAt(0), world, goal, robots });
}

function sceneWithoutRobot({ steps }: RecordedRobot, [{ frames }]: Take[]): Scene {
  const last = steps.take().at(-1);
  const step = last && (tryDecoding(last.type, last.data) as FilterStepMessage | undefined);
  return bareScene(frames.find(({ belief }) => belief)?.belief?.position.length ?? 0, step?.input_names ?? []);
}
