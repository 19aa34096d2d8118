import type { Seen } from "../../perception/Memory.ts";
import { Sightings } from "../../recording/replay/Sightings.ts";
import { FIGURE_LEGEND, figureTable } from "../../simulation/study/figureTable.ts";
import { findingOf, findingsOf, promiseOf } from "../../simulation/study/findings.ts";
import { percent } from "../../simulation/study/percent.ts";
import type {
  PathPoint,
  SamplePath,
  SimulationResult,
  TimelinePoint,
} from "../../simulation/study/SimulationResult.ts";
import { verdictOn } from "../../simulation/study/verdict.ts";
import { unitOf } from "../../simulation/swarm/swarmFigures.ts";
import { colorOf, COLORS } from "../colors.ts";
import { embedPlayer } from "../player/playerPage.ts";
import { simulatedRun } from "../player/simulatedRun.ts";
import { type Drift, seenWithoutDrift, withoutDrift } from "../withoutDrift.ts";
import { type Content, html, type Markup } from "./html.ts";
import { getFigure } from "../../safeSet/specs.ts";
import { figures, page, section, table, type Tile, tiles } from "./page.ts";
import { FULL_WIDTH, HALF_WIDTH, type Point, rangeOf, THIRD_WIDTH } from "./plot/Plot.ts";
import { type MapMark, type MapPath, safeSetMap } from "./safeSetMap.ts";
import { placesOfHarm, SWARM_NOTE, swarmMap } from "./swarmMap.ts";
import { type Series, timeSeries } from "./timeSeries.ts";

const ELLIPSES = 12;
const WORST_NOTE = "The run with the least true clearance, at that moment. Drag along the timeline, or press Play.";
const SEEN_NOTE =
  " What the first run saw and planned is drawn from where it truly was at the time. Trails of points are old memories, which drift.";

/** The page of `bcbf simulate` for one result, and of `bcbf compare` for several of one scenario and seed. */
export function simulationReport(results: readonly SimulationResult[], cautions: readonly string[] = []): string {
  const [first] = results;
  const { columns, rows } = figureTable(results);
  const isAlone = results.length === 1;
  const methods = isAlone ? first.label : `${results.length} methods on the same noise`;
  const hasPaths = results.every(({ paths }) => paths.length > 0);
  const worst = results.flatMap((result) => simulatedRun(result) ?? []);
  const player = worst.length > 0 ? embedPlayer({ runs: worst }) : undefined;
  return page({
    player,
    title: first.scenario,
    subtitle: `Simulated: ${methods}. ${first.runs} run${first.runs === 1 ? "" : "s"}${first.swarm ? ` with ${first.swarm.robots} robots,` : ""} of up to ${first.duration} s, seed ${first.seed}, ${promiseOf(first)}.`,
    body: [
      isAlone && tiles(headlines(first)),
      listSection("Verdict", isAlone ? [findingOf(first)] : findingsOf(results)),
      cautions.length > 0 && listSection("Cautions", cautions),
      player && section({ title: "The worst run", note: WORST_NOTE, body: player.markup }),
      hasPaths && first.scene.dimensions > 0 && pathsSection(results),
      hasPaths && !first.scene.isInMetres && clearanceSection(results),
      section({
        title: "Figures",
        note: FIGURE_LEGEND,
        body: table(
          ["", ...columns],
          rows.map(({ label, cells }) => [label, ...cells]),
        ),
      }),
      violationSection(results),
      marginSection(results),
      hasPaths && inputsSection(results),
    ],
  });
}

function listSection(title: string, items: readonly string[]): Markup {
  return section({
    title,
    body: html`<ul>
      ${items.map((text) => html`<li>${text}</li>`)}
    </ul>`,
  });
}

function violationTile(result: SimulationResult): Tile {
  const { peakViolation, spanViolation, delta, deltaOver } = result;
  const { value } = spanViolation ?? peakViolation;
  const tile = { label: spanViolation ? `Outside within ${deltaOver} s` : "Peak violation", value: percent(value) };
  const { keepsPromise } = verdictOn(result);
  if (keepsPromise === undefined) return { ...tile, detail: `these runs cannot judge δ = ${percent(delta)}` };
  if (!keepsPromise) return { ...tile, detail: `over δ = ${percent(delta)}`, tone: "bad" };
  return { ...tile, detail: `within ${value > delta ? "sampling error of " : ""}δ = ${percent(delta)}`, tone: "good" };
}

function headlines(result: SimulationResult): Tile[] {
  const { collisions, runs, goalReached, standoff, infeasible, attack, scene, swarm } = result;
  const items: Tile[] = [
    violationTile(result),
    {
      label: "Collisions",
      value: `${collisions} of ${swarm?.flights ?? runs}`,
      detail: swarm ? "flights touched another or left the safe set" : "runs ever outside the safe set",
    },
    { label: "Infeasible", value: percent(infeasible.value), detail: "of steps had no safe input" },
  ];
  if (goalReached)
    items.push({ label: "Goal reached", value: percent(goalReached.value), detail: `of ${unitOf(result)}s` });
  if (!standoff) return items;
  const value = scene.isInMetres ? `${standoff.mean.toFixed(2)} m` : standoff.mean.toPrecision(3);
  const edge = scene.isInMetres ? "a wall" : "a limit, in its own unit,";
  if (attack === undefined) items.push({ label: "Standoff", value, detail: `from ${edge} when pushed at it` });
  else items.push({ label: "Closest approach", value, detail: `to ${edge} in the mean run` });
  return items;
}

/** A map cannot show a limit on speed, lean or headway. */
function clearanceSection(results: readonly SimulationResult[]): Markup {
  return section({
    title: "Clearance",
    note:
      `The true value of the tightest constraint in the first ${results[0].paths.length} ${unitOf(results[0])}s. ` +
      "Below zero, a run is outside. A formula counts in its own unit, and a shape in metres.",
    body: sideBySide(results, ({ paths }, color, width) => {
      const series = strokesOf(paths, color).map(({ path, ...stroke }) => ({
        ...stroke,
        points: path.points.map(({ time, truth }): Point => [time, truth.clearance]),
      }));
      return timeSeries({ yLabel: "clearance", series, levels: [{ value: 0, label: "" }], width });
    }),
  });
}

function pathsSection(results: readonly SimulationResult[]): Markup {
  const isAlone = results.length === 1;
  const count = results[0].paths.length;
  if (results[0].scene.dimensions === 1) {
    const note = `The true position in the first ${count} runs.`;
    return section({ title: "Paths", note, body: sideBySide(results, positionChart) });
  }
  // A method that flies off must not shrink the others' maps.
  const frame = results.flatMap(({ paths }) =>
    paths.flatMap(untilLost).flatMap(({ truth }) => [truth.position, ...truth.body]),
  );
  if (results[0].swarm) {
    const maxHeight = isAlone ? 600 : 420;
    const body = sideBySide(results, (result, _, width) => swarmMap(result, { frame, width, maxHeight }));
    return section({ title: "Paths", note: SWARM_NOTE, body });
  }
  return section({
    title: "Paths",
    note:
      `The true paths of the first ${count} runs, from above. The first run is drawn bold, with the ellipses of its ` +
      "belief at even intervals. A cross marks where a run first left the safe set" +
      (results[0].scene.dimensions === 3 ? ", which may be through the floor or the ceiling." : ".") +
      (results[0].scene.isInMetres ? "" : " It may have broken a formula that the map cannot show.") +
      (results.some(({ paths }) => paths[0].points.some(({ seen }) => seen)) ? SEEN_NOTE : ""),
    body: sideBySide(results, (result, color, width) => {
      const { scene, paths } = result;
      const [{ points }] = paths;
      const stride = Math.ceil(points.length / ELLIPSES);
      const shown = points.filter((_, i) => (points.length - 1 - i) % stride === 0);
      return safeSetMap({
        world: scene.world,
        seen: seenAlong(paths[0]),
        moments: shown.map(({ truth }) => truth),
        plans: scene.world ? shown.map(truePlan) : shown,
        safeSet: scene.safeSet,
        model: scene.model,
        paths: [
          ...strokesOf(paths, color).map(({ path, ...stroke }) => ({
            ...stroke,
            points: path.points.map(({ truth }) => truth.position),
          })),
          ...Object.keys(scene.model.points ?? {}).map((name, i) => ({
            label: `${name}, first run`,
            dashed: true,
            points: points.map(({ truth }) => truth.body[i]),
          })),
          ...walksOf(paths[0]),
        ],
        ellipses: shown.map(({ position }) => ({ ...position, color })),
        marks: marksOf(result),
        frame,
        width,
        maxHeight: isAlone ? 600 : 420,
      });
    }),
  });
}

function seenAlong({ points }: SamplePath): Seen {
  const sightings = new Sightings();
  for (const point of points) {
    const { time, seen } = point;
    if (seen) sightings.add({ time, getSeen: () => seenWithoutDrift(seen, driftAt(point)) });
  }
  return sightings.seen;
}

function truePlan(point: PathPoint): PathPoint {
  return { ...point, plan: withoutDrift(point.plan, point.position.mean.length, driftAt(point)) };
}

function driftAt({ position, heading, truth }: PathPoint): Drift {
  return { believed: { position: position.mean, heading }, truth };
}

/** A run up to where it is so far outside that the rest would tell nothing. */
function untilLost({ points }: SamplePath): SamplePath["points"] {
  const room = Math.max(0.5, rangeOf(points.map(({ truth }) => truth.clearance))?.[1] ?? 0);
  const lost = points.findIndex(({ truth }) => truth.clearance < -room / 2);
  return lost < 0 ? points : points.slice(0, lost + 1);
}

/** The first run comes last, to lie on top. */
function strokesOf(paths: readonly SamplePath[], color: string) {
  return paths
    .map((path, i) =>
      i === 0
        ? { path, label: "first run", color, width: 2 }
        : { path, label: "other runs", color: COLORS.grey, width: 1, opacity: 0.3 },
    )
    .reverse();
}

function marksOf({ scene: { goal, robotRadius, world, personRadius }, paths }: SimulationResult): MapMark[] {
  const marks: MapMark[] = [{ label: "start", position: paths[0].points[0].truth.position, radius: robotRadius }];
  if (goal) {
    marks.push(...goal.waypoints.map((position) => ({ label: "waypoint", position, color: COLORS.grey })));
    marks.push({ label: "goal", position: goal.position, radius: goal.radius, color: COLORS.green });
  }
  // People are drawn where they were when the first run came nearest to one.
  const nearest = paths[0].points.map(({ truth }) => truth).reduce((a, b) => (b.clearance < a.clearance ? b : a));
  for (const { position } of nearest.people ?? []) {
    marks.push({ label: "people at its tightest moment", position, radius: personRadius, color: COLORS.grey });
  }
  for (const position of placesOfHarm(paths)) {
    marks.push({
      label: (world ?? personRadius) ? "touched, or left the safe set" : "left the safe set",
      position,
      shape: "cross",
      color: COLORS.red,
    });
  }
  return marks;
}

function walksOf({ points }: SamplePath): MapPath[] {
  const everyone = points.flatMap(({ truth }) => truth.people ?? []);
  return [...new Set(everyone.map(({ name }) => name))].map((name) => ({
    label: "people, first run",
    color: COLORS.grey,
    dashed: true,
    points: everyone.filter((person) => person.name === name).map(({ position }) => position),
  }));
}

function positionChart({ paths, scene }: SimulationResult, color: string, width: number): Markup {
  const series = strokesOf(paths, color).map(({ path, ...stroke }) => ({
    ...stroke,
    points: path.points.map(({ time, truth }): Point => [time, truth.position[0]]),
  }));
  const levels = Object.entries(scene.safeSet).flatMap(([label, constraint]) => {
    const figure = getFigure(constraint);
    if (figure.kind !== "convex") return [];
    return figure.faces.map(({ normal, offset }) => ({ value: offset / normal[0], label }));
  });
  return timeSeries({ yLabel: "position, m", series, levels, width });
}

function violationSection(results: readonly SimulationResult[]): Markup {
  const [{ delta, deltaOver }] = results;
  const chart = (yRange?: Point) =>
    timeSeries({
      yLabel: `${unitOf(results[0])}s outside, %`,
      series: results.map((result, i) => ({
        label: result.label,
        width: i === 0 && results.length > 1 ? 3 : 1.5,
        points: over(result, (t) => 100 * t.violation),
      })),
      levels: [{ value: 100 * delta, label: `δ = ${percent(delta)}` }],
      yRange,
      width: yRange || isDwarfed ? HALF_WIDTH : FULL_WIDTH,
    });
  const peaks = results.map(({ peakViolation }) => peakViolation.value);
  const isDwarfed = Math.max(...peaks) > 5 * delta && Math.min(...peaks) < 2 * delta;
  return section({
    title: "Violation",
    note:
      (results[0].swarm
        ? "The share of robots that touch another or are outside the safe set. "
        : "The share of runs whose true state is outside the safe set. ") +
      (deltaOver > 0
        ? `δ bounds the share that is outside at all within ${deltaOver} s, so this should stay well below it.`
        : "The filter's promise is to keep it at or below δ."),
    body: isDwarfed
      ? figures([
          { caption: "In full", body: chart() },
          { caption: "Near δ", body: chart([-6 * delta, 200 * delta]) },
        ])
      : chart(),
  });
}

function marginSection(results: readonly SimulationResult[]): Markup {
  const drawn = (result: SimulationResult, color: string) => [
    { label: "true clearance, mean", points: over(result, (t) => t.meanClearance), color: COLORS.grey },
    { label: "margin, mean", points: over(result, (t) => t.meanMargin), color, width: 2 },
    {
      label: `margin, worst ${unitOf(result)}`,
      points: over(result, (t) => t.worstMargin),
      color,
      width: 1,
      opacity: 0.6,
    },
    ...uncertaintyOf(result),
  ];
  const values = results.flatMap((result) => drawn(result, "").flatMap(({ points }) => points.map(([, y]) => y)));
  const [low, high] = rangeOf([0, ...values]) ?? [0, 0];
  // One scale for all, on which a method that flies off leaves the picture.
  const shared: Point = [Math.max(low, -high / 2) - high / 20, 1.05 * high];
  return section({
    title: "Margin",
    note:
      "The margin is the paper's h: the believed clearance, less what its uncertainty demands at δ. " +
      "The gap between it and the true clearance is the caution that uncertainty costs.",
    body: sideBySide(results, (result, color, width) =>
      timeSeries({
        yLabel: result.scene.isInMetres ? "m" : "margin",
        series: drawn(result, color),
        levels: [{ value: 0, label: "" }],
        timeRange: rangeOf(results.flatMap(({ timeline }) => timeline.map(({ time }) => time))),
        yRange: results.length > 1 && high > 0 ? shared : undefined,
        width,
      }),
    ),
  });
}

function uncertaintyOf(result: SimulationResult): Series[] {
  const { paths, scene } = result;
  if (paths.length === 0 || scene.dimensions === 0) return [];
  const points = paths[0].points.map(({ time, position }): Point => {
    return [time, Math.sqrt(Math.max(...position.covariance.map((row, i) => row[i])))];
  });
  return [{ label: `σ of position, first ${unitOf(result)}`, points, color: COLORS.ink, width: 1, dashed: true }];
}

function inputsSection(results: readonly SimulationResult[]): Markup {
  const columns = results[0].scene.inputNames.length % 3 === 0 ? 3 : 2;
  const charts = results.flatMap(({ label, scene, paths: [{ points }] }, method) =>
    scene.inputNames.map((name, i) => ({
      caption: results.length > 1 ? `${label}: ${name}` : name,
      body: timeSeries({
        yLabel: name,
        series: [
          {
            label: "reference",
            points: points.map((p): Point => [p.time, p.reference?.[i] ?? NaN]),
            color: COLORS.frame,
            width: 3,
          },
          {
            label: "safe input",
            points: points.map((p): Point => [p.time, p.command?.[i] ?? NaN]),
            color: colorOf(method),
            width: 1.3,
          },
        ],
        width: columns === 3 ? THIRD_WIDTH : HALF_WIDTH,
        height: 130,
      }),
    })),
  );
  const note = `What was asked for and what was sent, in the first ${unitOf(results[0])}. Where they part, the filter stepped in.`;
  return section({ title: "Reference and safe input", note, body: figures(charts, columns) });
}

function sideBySide(
  results: readonly SimulationResult[],
  draw: (result: SimulationResult, color: string, width: number) => Markup,
): Content {
  if (results.length === 1) return draw(results[0], colorOf(0), FULL_WIDTH);
  return figures(results.map((result, i) => ({ caption: result.label, body: draw(result, colorOf(i), HALF_WIDTH) })));
}

function over({ timeline }: SimulationResult, valueOf: (point: TimelinePoint) => number): Point[] {
  return timeline.map((point) => [point.time, valueOf(point)]);
}
