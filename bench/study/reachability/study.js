// How much of the true safe set the filter leaves to the robot: `npm run study -- reachability`.
import { execFileSync } from "node:child_process";
import path from "node:path";
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { mersenne } from "pure-rand/generator/mersenne";
import { parseRobot } from "../../../dist/config/parseParameters.js";
import { Belief } from "../../../dist/estimation/Belief.js";
import { ensurePythonTools } from "../../../dist/setup/virtualEnvironment.js";
import { printTable } from "../../measure.js";
import { ROBOTS } from "./robots.js";

const STATES = 400;
const PERIOD = 0.01;
const LEAST_SHARE = 0.8;

function drawStates({ box: { min, max }, isInside }, count, seed) {
  const generator = mersenne(seed);
  const states = [];
  while (states.length < count) {
    const state = min.map((least, i) => least + (max[i] - least) * uniformFloat64(generator));
    if (isInside(state)) states.push(state);
  }
  return states;
}

function trueValues(python, request) {
  const env = { ...process.env, JAX_PLATFORMS: "cpu" };
  const options = { env, input: JSON.stringify(request), stdio: ["pipe", "pipe", "inherit"] };
  return JSON.parse(execFileSync(python, ["-E", path.join(import.meta.dirname, "true_set.py")], options));
}

/** By the midpoint rule. */
function advance({ rates }, state, input) {
  const after = (span, slopes) => state.map((value, i) => value + span * slopes[i]);
  return after(PERIOD, rates(after(PERIOD / 2, rates(state, input)), input));
}

/** The belief's mean is the true state, and its variance the initial one. */
function fly(robot, { model, supervisor }, start) {
  const belief = Belief.initial(model);
  const reference = [robot.push(start)];
  let [state, firstAlarm] = [start, Infinity];
  supervisor.reset();
  for (let step = 0; step * PERIOD < robot.duration && robot.isInside(state); step++) {
    belief.time = belief.lastMeasurement = step * PERIOD;
    belief.mean.set(state);
    supervisor.setBelief(belief);
    supervisor.setReference(belief.time, reference);
    const [input] = supervisor.step(belief.time);
    if (!["passing", "filtering"].includes(supervisor.state)) firstAlarm = Math.min(firstAlarm, step);
    state = advance(robot, state, input);
  }
  return { isAccepted: firstAlarm > 0, isSilent: firstAlarm === Infinity, staysInside: robot.isInside(state) };
}

function studyRobot(python, name, { runs = STATES, seed }) {
  const robot = ROBOTS[name];
  const states = drawStates(robot, runs, seed);
  const values = trueValues(python, { name, grid: robot.grid, states });
  const filter = parseRobot(robot.parameters);
  const flights = states.map((state, i) => {
    return { state, isSafe: values[i] > 0, isSafeByHand: robot.isSafeByHand(state), ...fly(robot, filter, state) };
  });
  const shareLeftOf = (key) => {
    const safe = flights.filter((flight) => flight[key]);
    return safe.filter(({ isAccepted, staysInside }) => isAccepted && staysInside).length / safe.length;
  };
  return { name, left: shareLeftOf("isSafe"), leftByHand: shareLeftOf("isSafeByHand"), flights };
}

function print(results) {
  const percent = (share) => `${(100 * share).toFixed(1)} %`;
  const counting = (holds) => (result) => String(result.flights.filter(holds).length);
  const columns = {
    Robot: ({ name }) => name,
    "Truly safe": counting((f) => f.isSafe),
    "Left to the robot": ({ left }) => percent(left),
    "Unsafe, yet accepted": counting((f) => !f.isSafe && f.isAccepted),
    "Accepted, then outside": counting((f) => f.isAccepted && !f.staysInside),
    "Outside with no alarm": counting((f) => f.isSilent && !f.staysInside),
    "Sets differ": counting((f) => f.isSafe !== f.isSafeByHand),
    "Left of the set by hand": ({ leftByHand }) => percent(leftByHand),
  };
  const rows = results.map((result) => Object.values(columns).map((cell) => cell(result)));
  printTable(`The true safe set: ${results[0].flights.length} states each.`, Object.keys(columns), rows);
}

export async function studyReachability(options) {
  const python = await ensurePythonTools(path.join(import.meta.dirname, "requirements.txt"));
  const names = Object.keys(ROBOTS).slice(0, options.cases);
  const results = names.map((name) => studyRobot(python, name, options));
  if (!options.json) print(results);
  if (results.some(({ left }) => left < LEAST_SHARE)) process.exitCode = 1;
  return results;
}
