// The closed loop of the public library and the true plant.
import { BeliefFilter } from "../../../dist/index.js";
import { AGENT_NAMES, generateAgents } from "./agents.js";
import { createLateObstacle, generateFault, LATE_OBSTACLE_NAME } from "./faults.js";
import { generatePolicy } from "./policies.js";
import { Random } from "./Random.js";
import { RunMonitor } from "./RunMonitor.js";
import { createGrid } from "./scene.js";
import { DURATION, generateSetup } from "./setup.js";
import { TICK, TruePlant } from "./TruePlant.js";

/** So many consecutive seeds share a setup and one filter, since constructing a filter costs more than a run. */
export const SEEDS_PER_SETUP = 10;
/** Hz, of the estimates of tracks and peers. */
const AGENT_RATE = 10;

export const getSetupIndex = (seed) => Math.floor((seed - 1) / SEEDS_PER_SETUP);

function createFilter({ parameters, solids }, cautions) {
  const onWarning = (kind, message) => kind === "caution" && cautions.add(message);
  const filter = new BeliefFilter(parameters, { onWarning });
  const block = solids.find(({ name }) => name === "map_block");
  if (block) filter.setMap("map", createGrid(block));
  return filter;
}

function resetFilter(filter, clockTime) {
  filter.removeObstacle(AGENT_NAMES.tracks);
  filter.removeObstacle(LATE_OBSTACLE_NAME);
  filter.removePeer(AGENT_NAMES.peer);
  filter.reset(clockTime);
}

function simulateRun(setup, filter, seed, isTraced) {
  const { parameters } = setup;
  const random = new Random(seed, 1);
  const fault = generateFault(setup, random);
  const policy = generatePolicy(setup, new Random(seed, 2));
  const agents = generateAgents(setup, random);
  const plant = new TruePlant(setup, new Random(seed, 3));
  const monitor = new RunMonitor(setup, agents, plant.pose);
  const solids = [...setup.solids];
  const visibleSolids = solids.filter(({ isVisible }) => isVisible);
  const clockOrigin = 1000 * (1 + ((seed - 1) % SEEDS_PER_SETUP));
  const steps = [];
  let command = parameters.model.input_max.map(() => 0);

  function sendInputs(time, clockTime, isDue) {
    if (isDue(parameters.sensors.pose.rate) && !fault.isSensorSilent(time)) {
      filter.measure(clockTime, "pose", plant.readPoseSensor());
    }
    if (parameters.perception.scan && isDue(parameters.perception.scan.rate)) {
      filter.observe(clockTime, "scan", plant.readScan(visibleSolids), { stamp: clockTime });
    }
    if (isDue(AGENT_RATE)) for (const agent of agents) agent.sendEstimate(filter, time, clockTime);
    if (time >= fault.obstacleTime && solids.length === setup.solids.length) {
      const { name, center, radius } = createLateObstacle(setup, plant);
      solids.push({ name, center, radius });
      filter.setObstacle(clockTime, name, { type: "cylinder", center, radius });
    }
  }

  function stepFilter(time, clockTime) {
    const reference = policy.computeReference(time, plant.state);
    const output = filter.filter(clockTime, reference);
    const status = filter.status();
    monitor.checkStep(time, reference, output, status);
    // Without a command, the plant keeps the last one, as a driver does.
    command = output ?? command;
    if (isTraced) steps.push({ time, state: plant.state, clearance: monitor.clearance, reference, command, status });
  }

  resetFilter(filter, clockOrigin);
  // A collision ends the run: the plant has no contact model, and a scan from inside a solid has no meaning.
  for (let tick = 0; tick < Math.round(DURATION / TICK) && !monitor.result.failures.collision; tick++) {
    const time = tick * TICK;
    const clockTime = clockOrigin + time + fault.getClockOffset(time);
    const isDue = (rate) => tick % Math.round(1 / (rate * TICK)) === 0;
    try {
      sendInputs(time, clockTime, isDue);
      if (isDue(parameters.safety.rate)) stepFilter(time, clockTime);
    } catch (error) {
      monitor.recordFailure("exception", time, error.stack);
      break;
    }
    plant.advanceTick(command);
    monitor.checkState(time + TICK, plant, solids);
  }
  const trace = isTraced
    ? { fault: fault.description, parameters, solids, stateNames: setup.robot.states, steps }
    : undefined;
  return { fault: fault.name, policy: policy.name, ...monitor.result, trace };
}

/**
 * Runs ascending `seeds` of one setup. The setup's earlier seeds run first, so that a seed's result is the same
 * however it is reached, even if `reset` leaves some state in the filter. `safetyOverrides` replaces keys of `safety`.
 */
export function simulateSeeds({ seeds, isTraced = false, safetyOverrides }) {
  const setupIndex = getSetupIndex(seeds[0]);
  const setup = generateSetup(setupIndex);
  Object.assign(setup.parameters.safety, safetyOverrides);
  const { robot, features, sources, isPocket } = setup;
  const cautions = new Set();
  const results = [];
  let cpuUsage = process.threadCpuUsage();
  const filter = createFilter(setup, cautions);
  for (let seed = setupIndex * SEEDS_PER_SETUP + 1; seed <= seeds.at(-1); seed++) {
    const result = simulateRun(setup, filter, seed, isTraced);
    const { user, system } = process.threadCpuUsage(cpuUsage);
    cpuUsage = process.threadCpuUsage();
    if (!seeds.includes(seed)) continue;
    const cpuSeconds = (user + system) / 1e6;
    results.push({
      seed,
      robot: robot.name,
      features,
      sources,
      isPocket,
      cautions: [...cautions],
      cpuSeconds,
      ...result,
    });
  }
  return results;
}
