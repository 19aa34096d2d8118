import type { ReplayResult, SensorResult } from "../../recording/replay/runReplay.ts";
import type { Tile } from "./page.ts";

/** A mean normalised innovation squared is 1 when the noise settings fit. */
const FITTING_NIS = { least: 0.3, most: 1.5 };

export function seconds(time: number): string {
  return `${time.toFixed(2)} s`;
}

/** The headlines of a replay, for the terminal and the report alike. */
export function replayFindings(result: ReplayResult): Tile[] {
  const { readings, smallestMargin } = result;
  const findings: Tile[] = [
    { label: "Measurements", value: `${readings.fused} fused`, detail: `${readings.rejected} rejected` },
    gapFinding(result),
    ...result.perception.map(({ name, read, refused }) => {
      return { label: `Messages of ${name}`, value: `${read} read`, detail: `${refused} refused` };
    }),
  ];
  if (smallestMargin) {
    const { margin, time } = smallestMargin;
    findings.push({
      label: "Smallest margin",
      value: margin.toFixed(margin !== 0 && Math.abs(margin) < 0.01 ? 3 : 2),
      detail: `at ${seconds(time)}${margin < 0 ? ": outside the safe set, or too near its edge for δ" : ""}`,
      tone: margin < 0 ? "bad" : "good",
    });
  }
  findings.push(interventionFinding(result));
  if (result.stops.count > 0) findings.push(stopFinding(result));
  if (result.canLand) findings.push(landingFinding(result));
  return findings;
}

/** Whether a sensor's noise settings fit its innovations, in words. */
export function noiseVerdict({ meanNis, overconfident, hasCovariance }: SensorResult): string {
  const remedy = `${hasCovariance ? "set use_covariance: false and " : ""}raise its stddev, or model.process_noise`;
  if (Number.isNaN(meanNis)) return "cannot be judged on so few readings";
  if (meanNis > FITTING_NIS.most) return `are too small: ${remedy}`;
  if (overconfident) return `are too small at times: ${remedy}`;
  return meanNis < FITTING_NIS.least ? "are cautious: larger than the innovations need" : "fit the innovations";
}

/** What to do with the fitted settings, or why there are none. */
export function fitAdvice({ fit }: ReplayResult): string[] {
  if (!fit)
    return [
      "No settings were fitted: that takes a few seconds of real, noisy measurements while commands drive the robot.",
    ];
  const scores = Object.entries(fit.nis).map(
    ([name, values]) => `${name} ${values.map((nis) => (Number.isNaN(nis) ? "unknown" : nis.toFixed(2))).join(", ")}`,
  );
  return [
    `These settings fit the recording${scores.length > 0 ? `, with a NIS for each value of: ${scores.join("; ")}` : ""}.`,
    "Put each key in its place in the parameter file. The noise leaves out any error that a sensor repeats, such as",
    "the drift of odometry: keep a larger stddev, or the messages' covariance, where it stands for that.",
  ];
}

function gapFinding({ readings: { longestGap, gaps, firstFused, lastFused } }: ReplayResult): Tile {
  const finding = { label: "Longest gap", value: seconds(longestGap) };
  const gap = gaps.longest.find(({ from, to }) => to - from === longestGap);
  if (!gap) return { ...finding, detail: "within safety.measurement_timeout", tone: "good" };
  const ending = gap.to <= lastFused ? `until ${seconds(gap.to)}` : "for good";
  const others = gaps.count > 1 ? `; ${gaps.count} gaps in all` : "";
  const detail =
    gap.from < firstFused
      ? `before the first measurement${others}`
      : `measurements lost at ${seconds(gap.from)}, ${ending}${others}`;
  return { ...finding, detail, tone: "bad" };
}

function interventionFinding({ interventions, stops }: ReplayResult): Tile {
  const label = "Filter steps in";
  if (!interventions) return { label, value: "unknown", detail: "no reference command was recorded" };
  const { count, seconds: total } = interventions;
  if (count === 0) {
    const value = stops.count > 0 ? "only to stop" : "never";
    return { label, value, detail: "no constraint changes the reference" };
  }
  return { label, value: times(count), detail: `for ${seconds(total)} in all` };
}

function stopFinding({ stops, stopCause = "" }: ReplayResult): Tile {
  const detail = `for ${seconds(stops.seconds)} in all; at first ${stopCause}`;
  return { label: "Filter stops the robot", value: times(stops.count), detail, tone: "bad" };
}

function times(count: number): string {
  return count === 1 ? "once" : `${count} times`;
}

function landingFinding({ landing }: ReplayResult): Tile {
  const label = "Would have landed";
  if (!landing) return { label, value: "never", detail: "nothing forces a landing", tone: "good" };
  return { label, value: `at ${seconds(landing.time)}`, detail: landing.reason, tone: "bad" };
}
