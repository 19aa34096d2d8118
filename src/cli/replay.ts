import path from "node:path";
import { InputError } from "../input/InputError.ts";
import { fitAsYaml } from "../recording/fit/fitAsYaml.ts";
import { Bag } from "../recording/read/Bag.ts";
import { METADATA_FILE } from "../recording/read/bag/findBagFiles.ts";
import { type Contents, describeRecording } from "../recording/read/describeRecording.ts";
import { openRecording } from "../recording/read/openRecording.ts";
import type { ReplayOptions } from "../recording/replay/Replay.ts";
import type { ReplayResult } from "../recording/replay/runReplay.ts";
import { storedNames } from "../recording/topics.ts";
import { checkOutput } from "../recording/write/OutputFile.ts";
import { fitAdvice, noiseVerdict, replayFindings, seconds } from "../report/pages/replayFindings.ts";
import { type CsvFlags, csvOptionsOf } from "./csvFlags.ts";
import { reportWriter } from "./reportWriter.ts";

export interface ReplayFlags extends CsvFlags {
  config?: string;
  robot?: string;
  json?: boolean;
  report?: string;
  record?: string;
}

/** Lists what a recording holds or, given a parameter file or holding one, replays it. */
export async function replay(location: string, flags: ReplayFlags): Promise<void> {
  const { config, robot: name, json = false, report, record } = flags;
  const { columns, options, given } = csvOptionsOf(flags);
  // Opening a bag reads it through, so it comes after all that can be refused at once.
  const open = () => {
    const recording = openRecording(location, options);
    if (recording instanceof Bag && given !== undefined) {
      throw new InputError(`${given} is for CSV logs. A bag's topics are named in the parameter file.`);
    }
    return recording;
  };

  const inputs = [location, ...(config === undefined ? [] : [config])];
  if (record !== undefined) {
    checkOutput(
      record,
      path.basename(location) === METADATA_FILE ? [...inputs, path.dirname(location)] : inputs,
      report,
    );
  }
  // A listing needs none of the maths, which is slow to load.
  const configured =
    config === undefined
      ? undefined
      : (await import("../config/readParameterFile.ts")).readRobot(config, { namespace: name });
  const writeReport = report === undefined ? undefined : reportWriter(report, inputs);
  const recording = open();
  const stored = recording instanceof Bag ? storedNames(recording) : [];
  const output = report === undefined ? record && "--record" : "--report";
  if (!configured && stored.length === 0 && output) {
    throw new InputError(`${output} needs --config: with no robot there is nothing to draw.`);
  }
  if (!configured && (stored.length === 0 || (stored.length > 1 && name === undefined && !output))) {
    const contents = await describeRecording(recording);
    print(json ? contents : [...heading(location, contents), ...listing(contents, stored)], contents.warnings);
    return;
  }

  const { replayedRobot } = await import("./replayedRobot.ts");
  const { runReplay } = await import("../recording/replay/runReplay.ts");
  const replayed = { recording, name, columns, ...replayedRobot(recording, name, configured) };
  const reel = writeReport && new (await import("../report/player/ReplayReel.ts")).ReplayReel();
  const result = await runReplay({ ...replayed, watch: reel?.watch });
  writeReport?.((await import("../report/pages/replayReport.ts")).replayReport(result, reel?.run()));
  if (record !== undefined) await writeBag(record, replayed, result);
  const written = [report, record].flatMap((file) => (file === undefined ? [] : ["", `Wrote ${file}.`]));
  print(
    json ? asJson(result) : [...heading(location, result.contents), ...summary(result), ...written],
    result.warnings,
  );
}

async function writeBag(file: string, replayed: ReplayOptions, { fit }: ReplayResult): Promise<void> {
  const { BagWriter } = await import("../recording/write/BagWriter.ts");
  const { recordReplay } = await import("../recording/write/recordReplay.ts");
  const { drawerOf } = await import("../report/markers/drawerOf.ts");
  await BagWriter.write(file, (bag) => recordReplay(replayed, { bag, drawerOf }, fit?.saturation));
}

function heading(location: string, { messages, duration, topics }: Contents): string[] {
  return [`${location}: ${messages} ${topics ? "messages" : "rows"} in ${seconds(duration)}`];
}

function listing({ topics = [], columns }: Contents, robots: readonly string[]): string[] {
  const rows = topics.map(({ name, type, messages }) => [name, type, String(messages)]);
  const held = columns ? [`  columns: ${columns.join(", ")}`] : aligned(rows);
  const needed = robots.length > 0 ? `--robot with one of ${robots.join(", ")}` : "--config FILE";
  return [...held, "", `Add ${needed} to run it through the estimator and the filter.`];
}

function summary(result: ReplayResult): string[] {
  const noise = result.sensors.map((sensor) => [
    `Noise of ${sensor.name}`,
    Number.isNaN(sensor.meanNis) ? "unknown" : `NIS ${sensor.meanNis.toPrecision(2)}`,
    `the settings ${noiseVerdict(sensor)}`,
  ]);
  return [
    ...aligned(result.routes.map(({ role, source }) => [role, source])),
    "",
    ...aligned([...replayFindings(result).map(({ label, value, detail = "" }) => [label, value, detail]), ...noise]),
    "",
    ...fitAdvice(result),
    ...(result.fit ? ["", ...fitAsYaml(result.fit)] : []),
  ];
}

function aligned(rows: readonly string[][]): string[] {
  const widths = rows.at(0)?.map((_, i) => rows.reduce((width, row) => Math.max(width, row[i].length), 0)) ?? [];
  return rows.map((row) => `  ${row.map((cell, i) => cell.padEnd(widths[i])).join("  ")}`.trimEnd());
}

function asJson({
  contents,
  readings,
  smallestMargin,
  interventions,
  stops,
  stopCause,
  landing,
  sensors,
  perception,
  warnings,
  fit,
}: ReplayResult): object {
  return {
    ...contents,
    fused: readings.fused,
    rejected: readings.rejected,
    longest_gap: readings.longestGap,
    gap_count: readings.gaps.count,
    gaps: readings.gaps.longest,
    smallest_margin: smallestMargin?.margin ?? null,
    intervention_count: interventions?.count ?? null,
    interventions: interventions?.longest ?? null,
    stop_count: stops.count,
    stops: stops.longest,
    stop_cause: stops.count > 0 ? stopCause : null,
    landing: landing ?? null,
    sensors: sensors.map(({ name, readings: { fused, rejected, longestGap }, meanNis, overconfident }) => {
      return { name, fused, rejected, longest_gap: longestGap, mean_nis: meanNis, overconfident };
    }),
    perception,
    fit: fit
      ? {
          model: fit.model,
          sensors: fit.sensors,
          nis: fit.nis,
          notes: fit.notes,
          yaml: `${fitAsYaml(fit).join("\n")}\n`,
        }
      : null,
    warnings,
  };
}

/** Lines of text, or an object as JSON. */
function print(output: string[] | object, warnings: readonly string[]): void {
  // Names come from a stranger's file, and must not drive the terminal.
  const plain = (line: string) => `${line.replace(/\p{Cc}/gu, "\uFFFD")}\n`;
  for (const warning of warnings) process.stderr.write(plain(`warning: ${warning}`));
  process.stdout.write(Array.isArray(output) ? output.map(plain).join("") : `${JSON.stringify(output, null, 2)}\n`);
}
