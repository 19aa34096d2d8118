import { assemble } from "../../../dist/simulation/study/Study.js";

const named = (names, values) => Object.fromEntries(names.map((name, i) => [name, values[i].toFixed(4)]));

/** Makes a world's run again, and gives a row for each step. The belief is in odometry's frame, which drifts. */
export function traceOf(study, label) {
  const { simulator, baseline } = assemble(study, () => 0);
  const { scenario } = simulator;
  const rows = [];
  simulator.start(`${study.seed}/${label.world}`, baseline);
  for (let record = simulator.decide(); record; record = simulator.decide()) {
    const { time, state, reference = [NaN, NaN], command, margin } = record.createSnapshot();
    const clearance = simulator.penetration > 0 ? -simulator.penetration : scenario.gapAt(scenario.robot.state);
    rows.push({
      ...label,
      state,
      ...named(["time", "clearance", "margin"], [time, clearance, margin]),
      ...named(["x", "y", "theta"], scenario.robot.state),
      ...named(["belief_x", "belief_y", "belief_theta"], record.belief.mean),
      ...named(["reference_v", "reference_omega", "v", "omega"], [...reference, ...command]),
    });
    if (simulator.penetration > 0 || scenario.hasArrived()) break;
    simulator.advance();
  }
  return rows;
}
