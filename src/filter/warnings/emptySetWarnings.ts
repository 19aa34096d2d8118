import { Belief } from "../../estimation/Belief.ts";
import { Ekf } from "../../estimation/Ekf.ts";
import { computeReactionTime } from "../barrier/barrierKernel.ts";
import { CovarianceForecast } from "../forecast/CovarianceForecast.ts";
import { FeasiblePointSearch } from "../forecast/FeasiblePointSearch.ts";
import { METHODS, formatRisk } from "../methods.ts";
import type { SafetySettings } from "../settings.ts";
import type { FilteredRobot } from "./backupWarnings.ts";

/** Of about 1 s each. A set that empties later does so by drift, which `EmptySetForecast` reports. */
const CYCLE_COUNT = 10;
/** s. Until then the belief is mostly `model.initial_variance`, which is seldom meant exactly. */
const WARM_UP_TIME = 0.9;
const RATE_FACTORS = [1.5, 2, 3, 5, 10, 20];
const DELTAS = [1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3];

/** Warns if no position in the safe set satisfies δ with these sensors. Each suggested remedy is verified. */
export function listEmptySetWarnings(robot: FilteredRobot): string[] {
  const { model, supervisor } = robot;
  if (!METHODS[supervisor.settings.method].countsRisk || model.sensors.length === 0) return [];
  const { settings, horizonRisk } = supervisor;
  // The warning ignores the reserve, but a remedy must preserve it.
  const time = findEmptySetTime(robot, { ...supervisor.perInstant, reserve: 0 }, 1);
  if (time === undefined) return [];

  const isFeasible = (delta: number, factor: number): boolean =>
    !findEmptySetTime(robot, horizonRisk.withFasterSensors(factor).toPerInstant({ ...settings, delta }), factor);
  const rateFactor = RATE_FACTORS.find((each) => isFeasible(settings.delta, each));
  const delta = DELTAS.find((each) => each > settings.delta && isFeasible(each, 1));
  const remedies = [
    "Widen the safe set",
    ...(rateFactor ? [`use sensors that are ${rateFactor} times as fast`] : []),
    ...(delta ? [`raise safety.delta to ${delta}`] : []),
  ];
  return [
    `safety.delta: ${formatRisk(settings)} cannot be kept. About ${Math.round(time)} s after the start, these sensors ` +
      `leave the robot too uncertain for any place in the safe set. ${remedies.join(", or ")}.`,
  ];
}

/** s until no position is within the risk budget; undefined if that takes more than CYCLE_COUNT cycles. */
function findEmptySetTime(robot: FilteredRobot, settings: SafetySettings, rateFactor: number): number | undefined {
  const { model, safeSet, supervisor } = robot;
  const belief = Belief.initial(model);
  const search = new FeasiblePointSearch(model, safeSet, { from: belief, settings });
  const forecast = new CovarianceForecast(model, { rateFactor });
  forecast.start(belief);
  forecast.fuseAllSensors();

  // The position error averages that of open-loop prediction over the mean measurement age plus the reaction time, and
  // peaks at the belief's maximum error. With `delta_over`, the instantaneous risk also assumes `blind_time`.
  const degree = safeSet.table.constraints.reduce((max, { form }) => Math.max(max, form.degree), 1);
  const period = 1 / (rateFactor * Math.max(...model.sensors.map(({ rate }) => rate)));
  const age = Math.max(period / 2, supervisor.settings.delta_over > 0 ? settings.blind_time : 0);
  const openLoopTime =
    model.delay + model.lag + Math.max(0, age + computeReactionTime(degree) / settings.gain - period);
  const ekf = new Ekf(model);
  const input = new Float64Array(model.input.length);
  for (let cycle = 0, time = 0; cycle < CYCLE_COUNT; cycle++) {
    for (const steps = forecast.runCycle(); !steps.next().done;) {
      time += forecast.cycleDuration / forecast.stepCount;
      if (time < WARM_UP_TIME) continue;
      belief.mean.set(model.initialState);
      belief.covariance.set(forecast.predicted);
      ekf.predict(belief, input, openLoopTime);
      if (!runToCompletion(search.hasFeasiblePoint(belief.covariance))) return time;
    }
  }
  return undefined;
}

function runToCompletion<Result>(generator: Generator<void, Result>): Result {
  for (let result = generator.next(); ; result = generator.next()) if (result.done) return result.value;
}
