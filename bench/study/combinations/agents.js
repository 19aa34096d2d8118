// Tracks and peers: circles at a constant velocity, whose estimates err as their covariances state.
import { FOCUS, GAP } from "./scene.js";

export const AGENT_NAMES = { tracks: "track", peer: "peer" };

const createDiagonal = (stddevs) => stddevs.map((stddev, i) => stddevs.map((_, j) => (i === j ? stddev ** 2 : 0)));

/** A standing agent is beyond the focus. A moving one starts to one side, and crosses the robot's path. */
function generateMotion({ boundingRadius }, radius, isMoving, random) {
  const distance = boundingRadius + radius + GAP;
  if (!isMoving) {
    return { start: [FOCUS + distance + random.drawUniform(0, 0.4), random.drawUniform(-0.3, 0.3)], velocity: [0, 0] };
  }
  const side = random.drawItem([-1, 1]);
  const start = [random.drawUniform(0.2, FOCUS), side * (distance + random.drawUniform(0.7, 1.2))];
  return { start, velocity: [0, -side * random.drawUniform(0.15, 0.4)] };
}

function createAgent(name, radius, { start, velocity }) {
  return {
    name,
    isMoving: velocity.some((value) => value !== 0),
    getSolid: (time) => ({ name, radius, center: start.map((value, i) => value + time * velocity[i]) }),
  };
}

function generateTrack(setup, random) {
  const radius = random.drawUniform(0.15, 0.3);
  const motion = generateMotion(setup, radius, !setup.isPocket && random.drawBoolean(), random);
  const agent = createAgent(AGENT_NAMES.tracks, radius, motion);
  const acceleration = random.drawItem([0, 0.5]);
  const [positionStddev, velocityStddev] = [0.03, 0.05];
  const covariance = createDiagonal([positionStddev, positionStddev, velocityStddev, velocityStddev]);
  function sendEstimate(filter, time, clockTime) {
    const center = agent.getSolid(time).center.map((value) => value + random.drawNormal(positionStddev));
    const velocity = motion.velocity.map((value) => value + random.drawNormal(velocityStddev));
    const track = { type: "cylinder", center, radius, velocity, covariance, acceleration, lifetime: 1 };
    filter.setObstacle(clockTime, agent.name, track);
  }
  return { ...agent, sendEstimate };
}

/** A robot of the same model that runs no filter. One in four loses its localisation, so its covariance grows. */
function generatePeer(setup, random) {
  const { robot, parameters, boundingRadius } = setup;
  const motion = generateMotion(setup, boundingRadius, random.drawBoolean(), random);
  const agent = createAgent(AGENT_NAMES.peer, boundingRadius, motion);
  const stddevGrowth = random.drawBoolean(0.25) ? 0.2 : 0;
  const [vx, vy] = motion.velocity;
  const values = { vx, vy, v: Math.hypot(vx, vy), [robot.heading]: Math.atan2(vy, vx) };
  const positionError = [random.drawNormal(1), random.drawNormal(1)];
  function sendEstimate(filter, time, clockTime) {
    const { center } = agent.getSolid(time);
    const stddevs = robot.states.map((_, i) => (i < 2 ? 0.02 + stddevGrowth * time : 0.02));
    const mean = robot.states.map((name, i) =>
      i < 2
        ? center[i] + positionError[i] * stddevs[i]
        : (values[name] ?? parameters.model.initial_state[i]) + random.drawNormal(stddevs[i]),
    );
    const belief = { mean, covariance: createDiagonal(stddevs) };
    filter.setPeer(clockTime, agent.name, belief, { radius: boundingRadius, runsFilter: false });
  }
  return { ...agent, isDiverging: stddevGrowth > 0, sendEstimate };
}

export function generateAgents(setup, random) {
  const agents = [];
  if (setup.sources.includes("tracks")) agents.push(generateTrack(setup, random));
  if (setup.sources.includes("peer")) agents.push(generatePeer(setup, random));
  return agents;
}
