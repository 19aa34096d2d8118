// Our step and our QP against the peers, on the same flight, in alternating rounds.
import { buildFilter, droneAmong, play, record, replay, slowestSteps } from "./flight.js";
import { SLOWEST, cpuMicrosecondsEach, median, printTable } from "./measure.js";
import { Peers } from "./peers/Peers.js";

const ROUNDS = 15;
const WARM_UP_PASSES = 30;
/** So that a round of ours lasts about as long as one of the fastest peer's. */
const PASSES_A_ROUND = 9;
/** m/s². cbfpy and OSQP stop at a tolerance of 1e-3 by default; DAQP is exact. */
const TOLERANCES = { "cbfpy, qpax": 0.05, "cbfpy, elastiqp": 0.05, OSQP: 0.05, DAQP: 1e-5 };
const AGREEING_SHARE = 0.99;

function describeFlight({ safe_set: { room, ...spheres }, safety }, model, steps) {
  return {
    room,
    spheres: Object.values(spheres).map(({ center, radius }) => [...center, radius]),
    radius: model.radius,
    gain: safety.gain,
    lower: [...model.inputMin],
    upper: [...model.inputMax],
    steps: steps.map(({ belief, reference, gains, bounds }) => ({
      state: [...belief.mean.subarray(0, 6)],
      reference: [...reference],
      gains: [...gains],
      bounds: [...bounds],
    })),
  };
}

/** cbfpy's problem is our `state_cbf` with nothing to predict. */
function stateCbfAnswers(parameters, steps) {
  const model = { ...parameters.model, delay: 0, lag: 0 };
  const { filter } = buildFilter({ ...parameters, model, safety: { ...parameters.safety, method: "state_cbf" } });
  return steps.map(({ belief, reference }) => {
    const calm = Object.assign(structuredClone(belief), { mean: belief.mean.map((value, i) => (i < 6 ? value : 0)) });
    return { command: play(filter, { belief: calm, reference, time: belief.time }).slice(), state: filter.state };
  });
}

/** The share of the feasible steps on which a peer gives our answer. */
function agreement(peer, theirs, ours) {
  const gaps = ours.flatMap(({ command, state }, i) =>
    state === "infeasible" ? [] : Math.hypot(...theirs[i].map((value, k) => value - command[k])),
  );
  const share = gaps.filter((gap) => gap <= TOLERANCES[peer]).length / gaps.length;
  if (share < AGREEING_SHARE) throw new Error(`${peer} agrees with us on ${(100 * share).toFixed(1)} % of steps only.`);
  return share;
}

/** Copying the rows in is counted too. */
function solveAll(solver, steps) {
  for (let i = 0; i < steps.length; i++) {
    solver.gains.set(steps[i].gains);
    solver.bounds.set(steps[i].bounds);
    solver.solve(steps[i].reference, steps[i].bounds.length);
  }
}

async function race(spheres, servers) {
  const parameters = droneAmong(spheres);
  const steps = record(parameters);
  const { model, filter } = buildFilter(parameters);
  const flight = describeFlight(parameters, model, steps);
  const stateCbf = stateCbfAnswers(parameters, steps);
  const agreements = [];
  for (const [peer, server] of Object.entries(servers)) {
    agreements.push(agreement(peer, await server.ask({ peer, flight }), peer.startsWith("cbfpy") ? stateCbf : steps));
  }

  const ours = { step: () => replay(filter, steps), qp: () => solveAll(filter.backup.solver, steps) };
  for (let pass = 0; pass < WARM_UP_PASSES; pass++) Object.values(ours).forEach((run) => run());
  const times = {};
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, run] of Object.entries(ours)) {
      const passes = Array.from({ length: PASSES_A_ROUND }, () => cpuMicrosecondsEach(steps.length, run));
      (times[name] ??= []).push(median(passes));
    }
    for (const [peer, server] of Object.entries(servers)) (times[peer] ??= []).push(await server.ask({ peer }));
  }
  const [step, qp, qpax, elastiqp, osqp, daqp] = Object.values(times).map(median);
  const percent = (share) => `${(100 * share).toFixed(1)} %`;
  const active = percent(steps.filter(({ state }) => state !== "passing").length / steps.length);
  const rows = spheres + 6;
  return {
    whole: [rows, active, step, ...slowestSteps(filter, steps), qpax, elastiqp, Math.min(qpax, elastiqp) / step],
    solver: [rows, qp, osqp, daqp, daqp / qp],
    agreement: [rows, ...agreements.map(percent)],
  };
}

export default async function step() {
  const [older, newer] = [await Peers.start("requirements-qpax.txt"), await Peers.start("requirements.txt")];
  const servers = { "cbfpy, qpax": older, "cbfpy, elastiqp": newer, OSQP: newer, DAQP: newer };
  const results = [];
  try {
    for (const spheres of [0, 6, 94]) results.push(await race(spheres, servers));
  } finally {
    older.stop();
    newer.stop();
  }
  const print = (title, key, headings) =>
    printTable(
      title,
      ["Rows", ...headings],
      results.map((result) => result[key]),
    );
  print("The whole step, µs", "whole", [
    "Steps filtered",
    "Ours",
    ...SLOWEST,
    "cbfpy, qpax",
    "cbfpy, elastiqp",
    "Times as fast",
  ]);
  print("The QP alone, µs", "solver", ["Ours", "OSQP", "DAQP", "Times as fast"]);
  print("Feasible steps on which the answers agree", "agreement", Object.keys(servers));
}
