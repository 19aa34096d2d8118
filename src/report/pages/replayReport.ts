import { formatRisk } from "../../filter/methods.ts";
import path from "node:path";
import type { StepSnapshot } from "../../pipeline/StepRecord.ts";
import { fitAsYaml } from "../../recording/fit/fitAsYaml.ts";
import type { ReplayResult } from "../../recording/replay/runReplay.ts";
import { colorOf, COLORS } from "../colors.ts";
import type { Run } from "../player/format.ts";
import { embedPlayer } from "../player/playerPage.ts";
import { html, type Markup } from "./html.ts";
import { figures, page, section, table, tiles } from "./page.ts";
import { HALF_WIDTH, type Point, rangeOf, THIRD_WIDTH } from "./plot/Plot.ts";
import { fitAdvice, noiseVerdict, replayFindings, seconds } from "./replayFindings.ts";
import { type MapMark, safeSetMap } from "./safeSetMap.ts";
import { timeSeries, type TimeSeriesOptions } from "./timeSeries.ts";

const ELLIPSES = 30;
const PLAYER_NOTE = "It opens at the smallest margin. Drag along the timeline, or press Play.";
const AXES = ["x", "y", "z"];

/** The page of `bcbf replay --report`. */
export function replayReport(result: ReplayResult, run?: Run): string {
  const { location, contents, duration, parameters, samples, warnings } = result;
  const dimensions = samples.at(0)?.position.mean.length ?? 0;
  const { method } = parameters.safety;
  const delta = formatRisk(parameters.safety);
  const size = `${contents.messages} ${contents.topics ? "messages" : "rows"} in ${seconds(duration)}`;
  const player = run && embedPlayer({ runs: [run] });
  return page({
    player,
    title: path.basename(path.resolve(location)),
    subtitle: `Replayed: ${size}, through ${method} at δ = ${delta}. The robot moves as recorded, whatever the filter says.`,
    body: [
      tiles(replayFindings(result)),
      warnings.length > 0 &&
        section({
          title: "Warnings",
          body: html`<ul>
            ${warnings.map((text) => html`<li>${text}</li>`)}
          </ul>`,
        }),
      player && section({ title: "Step by step", note: PLAYER_NOTE, body: player.markup }),
      dimensions > 1 && pathSection(result),
      marginSection(result),
      dimensions > 0 && positionSection(result, dimensions),
      result.interventions && inputsSection(result),
      result.sensors.length > 0 && noiseSection(result),
      section({
        title: "Settings that fit",
        note: fitAdvice(result).join(" "),
        body: result.fit && html`<pre style="overflow-x: auto">${fitAsYaml(result.fit).join("\n")}</pre>`,
      }),
      section({
        title: "What was read",
        body: table(
          ["", contents.topics ? "Topic" : "Columns"],
          result.routes.map(({ role, source }) => [role, source]),
        ),
      }),
    ],
  });
}

function pathSection({ samples, safeSet, parameters, landing, interventions, seen }: ReplayResult): Markup {
  const where = (holds: (sample: StepSnapshot) => boolean) =>
    samples.map((sample) => (holds(sample) ? sample.position.mean : [NaN, NaN]));
  const spans = interventions?.longest ?? [];
  const paths = [
    { label: "believed path", points: where(isFresh), color: COLORS.blue, width: 2 },
    {
      label: "filter steps in",
      points: where(({ time }) => spans.some(({ from, to }) => from <= time && time <= to)),
      color: COLORS.orange,
      width: 3,
    },
    { label: "no fresh measurement", points: where((sample) => !isFresh(sample)), color: COLORS.red, dashed: true },
  ];
  const marks: MapMark[] = [{ label: "start", position: samples[0].position.mean, radius: parameters.model.radius }];
  const atLanding = landing && samples.find(({ time }) => time >= landing.time);
  if (atLanding) {
    marks.push({ label: "would have landed", position: atLanding.position.mean, shape: "cross", color: COLORS.red });
  }
  // Dead reckoning soon outgrows the room, and would hide the rest.
  const measured = samples.filter(isFresh);
  const stride = Math.ceil(measured.length / ELLIPSES);
  const shown = measured.filter((_, i) => (measured.length - 1 - i) % stride === 0);
  return section({
    title: "Path",
    note:
      "The belief from above, with its ellipse at even intervals, over the safe set as it was at the end." +
      (seen ? " All that the robot saw is drawn together, so what moved or drifted is smeared." : ""),
    body: safeSetMap({
      safeSet,
      model: parameters.model,
      paths: paths.filter(({ points }) => points.some(([x]) => Number.isFinite(x))),
      seen,
      moments: shown.map(({ position, heading }) => ({ position: position.mean, heading })),
      plans: shown,
      ellipses: shown.map(({ position }) => position),
      frame: [...measured.map(({ position }) => position.mean), ...marks.map(({ position }) => position)],
      marks,
    }),
  });
}

function marginSection(result: ReplayResult): Markup | undefined {
  if (!result.smallestMargin) return undefined;
  const { samples } = result;
  const [low, high] = rangeOf([0, ...samples.filter(isFresh).map(({ margin }) => margin)]) ?? [0, 0];
  const room = (high - low) / 8;
  return section({
    title: "Margin",
    note:
      "The believed clearance to the nearest constraint, less what its uncertainty demands at δ: metres, for shapes. " +
      "Below zero, the robot is outside the safe set with more than the accepted probability.",
    body: timeSeries({
      ...backdrop(result),
      yLabel: "margin",
      series: [{ label: "margin", points: over(samples, ({ margin }) => margin), width: 2 }],
      levels: [{ value: 0, label: "" }],
      yRange: [low - room, high + room],
    }),
  });
}

function positionSection(result: ReplayResult, dimensions: number): Markup {
  const chart = (yLabel: string, valueOf: (position: StepSnapshot["position"], axis: number) => number) =>
    timeSeries({
      ...backdrop(result),
      yLabel,
      series: AXES.slice(0, dimensions).map((label, axis) => ({
        label,
        points: over(result.samples, (sample) => (isFresh(sample) ? valueOf(sample.position, axis) : NaN)),
        color: [COLORS.blue, COLORS.green, COLORS.purple][axis],
      })),
      width: HALF_WIDTH,
    });
  return section({
    title: "Position and uncertainty",
    note: "Drawn while measurements are fresh.",
    body: figures([
      { caption: "Mean", body: chart("m", ({ mean }, axis) => mean[axis]) },
      { caption: "Standard deviation", body: chart("m", ({ covariance }, axis) => Math.sqrt(covariance[axis][axis])) },
    ]),
  });
}

function inputsSection(result: ReplayResult): Markup {
  const { samples, parameters } = result;
  const columns = parameters.model.inputs.length % 3 === 0 ? 3 : 2;
  const charts = parameters.model.inputs.map((name, i) => ({
    caption: name,
    body: timeSeries({
      ...backdrop(result),
      events: [],
      yLabel: name,
      series: [
        { label: "reference", points: over(samples, (s) => s.reference?.[i] ?? NaN), color: COLORS.grey, width: 3 },
        { label: "safe input", points: over(samples, (s) => s.command?.[i] ?? NaN), color: colorOf(0), width: 1.3 },
      ],
      width: columns === 3 ? THIRD_WIDTH : HALF_WIDTH,
      height: 150,
    }),
  }));
  const note = "What was asked for, and what the filter would have sent in its place at that moment.";
  return section({ title: "Reference and safe input", note, body: figures(charts, columns) });
}

function noiseSection({ sensors }: ReplayResult): Markup {
  return section({
    title: "Do the noise settings fit?",
    note:
      "The normalised innovation squared (NIS) compares each reading's surprise with what the belief expected. Its " +
      "mean is 1 when the settings fit; well above, the stated risk does not hold. It cannot see an error that a " +
      "sensor repeats, such as the drift of odometry.",
    body: table(
      ["Sensor", "Fused", "Rejected", "Longest gap", "Mean NIS", "The settings"],
      sensors.map((sensor) => [
        sensor.name,
        sensor.readings.fused,
        sensor.readings.rejected,
        seconds(sensor.readings.longestGap),
        Number.isNaN(sensor.meanNis) ? "" : sensor.meanNis.toPrecision(2),
        noiseVerdict(sensor),
      ]),
    ),
  });
}

/** What every chart over time shows behind its lines. */
function backdrop(result: ReplayResult): Pick<TimeSeriesOptions, "spans" | "events" | "timeRange"> {
  const { interventions, readings, stops, landing, duration } = result;
  return {
    timeRange: [0, duration],
    spans: [
      ...(interventions?.longest ?? []).map((span) => ({ ...span, label: "filter steps in", color: COLORS.orange })),
      ...stops.longest.map((span) => ({ ...span, label: "filter stops the robot", color: COLORS.grey })),
      ...readings.gaps.longest.map((span) => ({ ...span, label: "no measurement", color: COLORS.red })),
    ],
    events: landing ? [{ time: landing.time, label: "would have landed" }] : [],
  };
}

/** Otherwise the belief is dead reckoning, with no fresh measurement behind it. */
function isFresh({ state }: StepSnapshot): boolean {
  return state !== "stale_belief";
}

function over(samples: readonly StepSnapshot[], valueOf: (sample: StepSnapshot) => number): Point[] {
  return samples.map((sample) => [sample.time, valueOf(sample)]);
}
