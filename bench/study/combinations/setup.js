// A setup is all that a filter's parameters fix: the robot, its features, its sources and the static world.
import { computeBoundingRadius } from "./geometry.js";
import { Random } from "./Random.js";
import { ROBOTS } from "./robots.js";
import { createSafeSet, generateSolids, START_HEIGHT } from "./scene.js";

export const DELTA = 0.01;
/** s. The length of a run, which is also `safety.delta_over`. */
export const DURATION = 4;
export const SOURCES = ["shapes", "map", "scan", "tracks", "peer"];
/** The sources of a pocket: a declared wall, a scanned wall and a standing track that enclose the robot. */
const POCKET_SOURCES = ["shapes", "scan", "tracks"];
/** m ahead of the position: the point of the feature `points`. */
const TIP_OFFSET = 0.3;

/** Each robot `weight` times. Every robot comes once before any repeats, so a short study covers all. */
const ROBOT_SCHEDULE = Array.from({ length: Math.max(...ROBOTS.map(({ weight }) => weight)) }, (_, round) =>
  ROBOTS.filter(({ weight }) => weight > round),
).flat();

function generateFeatures({ isBase, isAerial, heading }, random) {
  // On a robot that is not a base, a footprint or a rate limit may select the predictive planner, which is costly.
  const probabilities = {
    footprint: isAerial || !heading ? 0 : isBase ? 0.5 : 0.3,
    input_rate: isBase ? 0.6 : 0.2,
    latency: 0.5,
    points: isBase ? 0.25 : 0.15,
  };
  return Object.keys(probabilities).filter((feature) => random.drawBoolean(probabilities[feature]));
}

function generateSources(random) {
  const sources = SOURCES.filter(() => random.drawBoolean(0.4));
  return sources.length > 0 ? sources : [random.drawItem(SOURCES)];
}

/** Returns the `model` block and the true body. */
function generateModel(robot, features, random) {
  const { states, heading, isAerial } = robot;
  const hasFootprint = features.includes("footprint");
  const radius = hasFootprint ? 0.02 : random.drawUniform(0.1, 0.25);
  const body = [{ forward: 0, halfLength: 0, halfWidth: 0, radius }];
  const model = {
    ...robot.model,
    radius,
    initial_state: states.map((name) => (name === "z" ? START_HEIGHT : 0)),
    initial_variance: states.map((name, i) => (name === heading ? 0.04 : i < 2 ? 0.0025 : 1e-4)),
  };
  if (hasFootprint) {
    const [halfLength, halfWidth] = [random.drawUniform(0.18, 0.3), random.drawUniform(0.12, 0.18)];
    model.footprint = [halfLength, halfWidth, -halfLength, halfWidth, -halfLength, -halfWidth, halfLength, -halfWidth];
    Object.assign(body[0], { halfLength, halfWidth });
  }
  if (features.includes("points")) {
    const angle = heading ?? "0";
    const tip = [`${states[0]} + ${TIP_OFFSET}*cos(${angle})`, `${states[1]} + ${TIP_OFFSET}*sin(${angle})`];
    model.points = { tip: isAerial ? [...tip, "z"] : tip };
    body.push({ forward: TIP_OFFSET, halfLength: 0, halfWidth: 0, radius });
  }
  if (features.includes("input_rate")) model.input_rate = robot.inputRate;
  if (features.includes("latency")) {
    model.delay = random.drawUniform(0.02, 0.1);
    model.lag = random.drawUniform(0.03, 0.15);
  }
  return { model, body };
}

export function generateSetup(setupIndex) {
  const random = new Random(setupIndex, 0);
  const robot = ROBOT_SCHEDULE[setupIndex % ROBOT_SCHEDULE.length];
  const features = generateFeatures(robot, random);
  const isPocket = random.drawBoolean(0.25);
  const sources = isPocket ? POCKET_SOURCES : generateSources(random);
  const hasSlowCommands = random.drawBoolean(1 / 7);
  const { model, body } = generateModel(robot, features, random);
  const boundingRadius = computeBoundingRadius(body);
  const solids = generateSolids(sources, boundingRadius, random);
  const scan = { type: "LaserScan", stddev: 0.01, rate: 10, mount: [0, 0, 0] };
  const parameters = {
    model,
    sensors: { pose: { measures: robot.measures, stddev: random.drawItem([0.01, 0.03]), rate: 20 } },
    perception: sources.includes("scan") ? { scan } : {},
    safe_set: { ...robot.stateLimits, ...createSafeSet(solids, robot.isAerial) },
    safety: {
      delta: DELTA,
      delta_over: DURATION,
      rate: hasSlowCommands ? random.drawItem([2.5, 4]) : robot.commandRate,
    },
  };
  return { robot, features, sources, isPocket, hasSlowCommands, body, boundingRadius, solids, parameters };
}
