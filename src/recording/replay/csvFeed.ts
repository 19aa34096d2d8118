import { InputError } from "../../input/InputError.ts";
import { suggest } from "../../input/suggest.ts";
import { type Body, cellOf, chooseBody, findBodies, type Source } from "../read/csv/Body.ts";
import { columnKey } from "../read/csv/cells.ts";
import { type CsvColumn, TIME_NAME, withUnit } from "../read/csv/findCsvLayout.ts";
import { TimeCheck } from "../read/csv/TimeCheck.ts";
import type { CsvLog } from "../read/CsvLog.ts";
import type { Feed, FeedEvent } from "./Feed.ts";
import type { ReplayedRobot } from "./ReplayedRobot.ts";

/** A vector that each row may hold. */
interface Group {
  role: string;
  /** For each value, the names that its column may have, best first. */
  names: string[][];
  /** For each value of a sensor that is part of a pose or a velocity, which part. */
  quantities?: (Quantity | undefined)[];
}

interface Quantity {
  /** As a `Body` knows it. */
  name: string;
  /** Whether no earlier sensor measures it. */
  isFirst: boolean;
}

/** A position that is this many times any number of the safe set is probably not in metres. */
const FAR_OUTSIDE = 20;

export interface CsvFeedOptions {
  /** In a recording of several robots: a namespace, or a drone's or body's name. */
  name?: string;
  /** In a CSV log: the column that stands for each of our names. */
  columns?: ReadonlyMap<string, string>;
  /** Changes a CSV log's times. */
  retime?: (time: number) => number;
}

/** Wires a CSV log to a robot, finding columns by the names of its sensors and inputs. `columns` overrides them. */
export function csvFeed(
  log: CsvLog,
  robot: ReplayedRobot,
  { columns: mapped = new Map(), name, retime }: CsvFeedOptions,
): Feed {
  const { pipeline } = robot;
  const { model } = robot.context;
  const sensorGroups = groupsOfSensors(robot);
  const groups: Group[] = [
    ...sensorGroups,
    { role: "input", names: model.inputNames.map((name) => [name, `${name}_cmd`, `cmd_${name}`]) },
    { role: "reference", names: model.inputNames.map((name) => [`${name}_ref`, `ref_${name}`]) },
  ];
  const known = [TIME_NAME, ...groups.flatMap(({ names }) => names.flat())];
  const unknown = [...mapped.keys()].find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new InputError(`--column: the robot has nothing called "${unknown}". ${suggest(unknown, known)}`);
  }

  const sourcesOf = sourceFinder(log, { mapped, wanted: name, sensors: model.sensors.map((sensor) => sensor.name) });
  const found = groups.map((group, i) => {
    const { role, names } = group;
    const columns = sourcesOf(group);
    const missing = names.filter((_, k) => columns[k] === undefined).map(([name]) => name);
    if (missing.length === names.length) return [];
    if (missing.length === 0) return columns;
    const isSensor = i < sensorGroups.length;
    const outcome = isSensor ? `so ${role} does not measure that` : `so no ${role} is read`;
    robot.warn(`columns:${role}`, `There is no column ${missing.join(", ")}, ${outcome}.`);
    return isSensor ? columns : [];
  });
  const sensors = found.slice(0, sensorGroups.length);
  if (sensors.every((columns) => columns.length === 0)) throw noUsableColumn(log, sensorGroups);
  const [input, recordedReference] = found.slice(sensorGroups.length);
  const reference = recordedReference.length > 0 ? recordedReference : input;
  const sources = found.flat().filter((source) => source !== undefined);
  const chosen = sources.flatMap(({ columns }) => columns);
  const places = new Map(sources.map((source) => [source, source.columns.map((column) => chosen.indexOf(column))]));
  for (const assumed of new Set(sources.flatMap((source) => source.assumed ?? []))) robot.warn(assumed, assumed);
  const unscaled = sensorGroups.flatMap(({ quantities = [] }, i) =>
    sensors[i].filter((source, k) => /^[xyz]$/.test(quantities[k]?.name ?? "") && source && !source.columns[0].unit),
  );
  const farOutside = FAR_OUTSIDE * (largestNumber(robot.parameters.safe_set) || Infinity);
  const rates = model.sensors.filter((_, i) => sensors[i].length > 0).map(({ rate }) => rate);
  const timeCheck = new TimeCheck(log, Math.max(...rates), robot.warn);

  async function* events(): AsyncGenerator<FeedEvent, void> {
    for await (const { line, time: written, values } of log.rows(chosen)) {
      const time = retime?.(written) ?? written;
      timeCheck.row(time, line);
      const read = (vector: readonly (Source | undefined)[]) =>
        vector.map((source) => source?.value((places.get(source) ?? []).map((at) => values[at])) ?? NaN);
      const far = read(unscaled).find((position) => Math.abs(position) > farOutside);
      if (far !== undefined && !robot.warnings.has("scale")) {
        const cause = `a position of ${far} m lies far outside the safe set, and the file states no unit`;
        robot.warn("scale", `${log.location}:${line}: ${cause}. Is it in mm? Then add --unit mm; if not, --unit m.`);
      }
      const isWhole = (vector: number[]) => vector.length > 0 && vector.every(Number.isFinite);
      const deliver = (now: number) => {
        sensors.map(read).forEach((reading, sensor) => {
          if (reading.every(Number.isNaN)) return;
          timeCheck.reading(model.sensors[sensor].name, time, line);
          robot.measure({ sensor, stamp: pipeline.clock.toMonotonic(time), values: reading }, now);
        });
        if (isWhole(read(input))) pipeline.recordCommand(now, read(input));
        if (isWhole(read(reference))) pipeline.setReference(now, read(reference));
      };
      yield { time, deliver };
    }
  }
  const routes = [...sensors, input, reference].flatMap((columns, i) =>
    columns.length > 0 ? { role: groups[i].role, source: columns.map((each) => each?.name ?? "none").join(", ") } : [],
  );
  return { routes, events: events() };
}

/** A bare name belongs to the first sensor that measures it, so that no column is fused twice. */
function groupsOfSensors({ parameters, context: { model } }: ReplayedRobot): Group[] {
  const claimed = new Set<string>();
  return model.sensors.map(({ name: sensor, stateIndex }) => {
    const quantities = Array.from(stateIndex, (index) => {
      const name = index < 0 ? undefined : quantityOf(model.stateNames[index], model.stateNames);
      return name === undefined ? undefined : { name, isFirst: !claimed.has(model.stateNames[index]) };
    });
    const names = parameters.sensors[sensor].measures.map((_, i) => {
      const own = stateIndex.length === 1 ? [sensor, `${sensor}_${i}`] : [`${sensor}_${i}`];
      if (stateIndex[i] < 0) return own;
      const state = model.stateNames[stateIndex[i]];
      const axis = /^p?([xyz])$/.exec(state)?.[1];
      const spellings = axis === undefined ? [] : [axis, `p${axis}`, `pos_${axis}`, `position_${axis}`];
      const taken = [...model.stateNames, ...model.inputNames];
      const bare = claimed.has(state) ? [] : [state, ...spellings.filter((name) => !taken.includes(name))];
      claimed.add(state);
      return [`${sensor}_${state}`, ...own, ...bare];
    });
    return { role: `sensor ${sensor}`, names, quantities };
  });
}

function quantityOf(state: string, states: readonly string[]): string | undefined {
  // Beside a yaw, theta is the pitch.
  const headings = ["yaw", "psi", "heading", "theta"];
  if (state === headings.find((name) => states.includes(name))) return "yaw";
  return /^(?:p?([xyz])|(v[xyz]|roll|pitch))$/.exec(state)?.slice(1).join("");
}

/** A column that has one of a value's names comes first. Failing that, the value is taken from the robot's body. */
function sourceFinder(
  log: CsvLog,
  { mapped, wanted, sensors }: { mapped: ReadonlyMap<string, string>; wanted?: string; sensors: string[] },
) {
  const { units } = log.layout;
  const bodies = findBodies(log.columns, log.layout);
  const ownerOf = (column?: CsvColumn) => bodies.find(({ parts }) => column && [...parts.values()].includes(column));
  // What is named after a sensor is that sensor's alone.
  const free = bodies.filter(({ name }) => name === wanted || !sensors.map(columnKey).includes(columnKey(name)));
  return ({ names, quantities = [] }: Group): (Source | undefined)[] => {
    const columns = names.map((choices) => findColumn(log, choices, mapped));
    const owners = columns.map(ownerOf).filter((owner) => owner !== undefined);
    const bodyFor = ({ name, isFirst }: Quantity): Body | undefined => {
      if (owners.length > 0) return isFirst || !free.includes(owners[0]) ? owners[0] : undefined;
      const holders = free.filter((body) => body.source(name));
      // Beside columns that were found by name, some other body's would be a guess.
      const isOpen = isFirst && holders.length > 0 && (wanted !== undefined || !columns.some(Boolean));
      return isOpen ? chooseBody(free, wanted, log.location) : undefined;
    };
    return columns.map((column, i) => {
      const quantity = quantities.at(i);
      if (!quantity) return column && cellOf(column);
      if (!column) return bodyFor(quantity)?.source(quantity.name);
      const isAngle = !/^v?[xyz]$/.test(quantity.name);
      const owner = isAngle || names[i].some((name) => mapped.has(name)) ? undefined : ownerOf(column);
      return owner ? owner.source(quantity.name) : cellOf(withUnit(column, isAngle ? units.angle : units.length));
    });
  };
}

function largestNumber(value: unknown): number {
  if (typeof value === "number") return Math.abs(value);
  if (typeof value !== "object" || value === null) return 0;
  return Object.values(value).reduce<number>((most, each) => Math.max(most, largestNumber(each)), 0);
}

function findColumn(log: CsvLog, choices: string[], mapped: ReadonlyMap<string, string>): CsvColumn | undefined {
  const columns = log.columns.filter(({ index }) => index !== log.timeColumn.index);
  const named = (name: string): CsvColumn | undefined => {
    const exact = columns.filter((column) => column.name === name || column.header === name);
    const alike = exact.length > 0 ? exact : columns.filter((column) => columnKey(column.name) === columnKey(name));
    if (alike.length <= 1) return alike.at(0);
    const which = alike.map(({ index }) => index + 1).join(" and ");
    throw new InputError(
      `${log.location}: columns ${which} could both be "${name}". Choose by number, as in --column ${choices[0]}=${alike[0].index + 1}.`,
    );
  };

  const asked = choices.flatMap((name) => (name === TIME_NAME ? [] : (mapped.get(name) ?? []))).at(0);
  for (const name of asked === undefined ? choices : [asked]) {
    const column = named(name) ?? columns.find(({ index }) => String(index + 1) === name);
    if (column) return column;
  }
  if (asked === undefined) return undefined;
  const names = columns.map(({ name }) => name);
  const hint = names.some((name) => name.includes("\uFFFD"))
    ? "The header is not valid UTF-8. Save the file as UTF-8."
    : suggest(asked, names);
  throw new InputError(`${log.location}: there is no column "${asked}". ${hint}`);
}

function noUsableColumn(log: CsvLog, sensors: readonly Group[]): InputError {
  const wanted = sensors.flatMap(({ names }) => names.map(([name]) => name));
  const held = log.columns.slice(0, 50).map(({ name }) => name);
  return new InputError(
    wanted.length === 0
      ? `${log.location}: a CSV log holds measurements, but the parameter file has no sensors.`
      : `${log.location}: no usable column. The sensors need ${wanted.join(", ")}, and the file has ` +
          `${held.join(", ")}. Name yours as in --column ${wanted[0]}=COLUMN.`,
  );
}
