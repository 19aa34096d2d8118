// What the programs that export poses leave unsaid, or say above the header.
import { InputError } from "../../../input/InputError.ts";
import { quote } from "../../../input/quote.ts";
import { looksNumeric } from "./CellReader.ts";
import { columnKey, SPACES, widthOf } from "./cells.ts";
import { scaleOf, type Units } from "./units.ts";

export type UpAxis = "z" | "y" | "-y";

/** What the user says of a log. It counts for more than what we assume. */
export interface CsvOptions {
  /** The time column, if it has none of the usual names. */
  timeName?: string;
  /** The names of the columns, for a file with no header. */
  header?: readonly string[];
  units?: Units;
  up?: UpAxis;
  /** Hz, for a file with no time. */
  frameRate?: number;
}

export interface Dialect extends Pick<CsvOptions, "units" | "up" | "frameRate"> {
  names: readonly string[];
  /** Whether a body that was lost is written as lying at the origin. */
  zeroIsLost?: boolean;
  /** What we took for granted, unless the user has said otherwise. */
  assumed?: string | false;
}

export interface Head {
  /** Empty if there is no header. */
  names: readonly string[];
  /** The rows above the header. */
  above: readonly string[][];
  firstRow: readonly string[];
  delimiter: string;
  source: string;
}

const POSE = ["x", "y", "z", "qx", "qy", "qz", "qw"];
const MATRIX = ["r11", "r12", "r13", "x", "r21", "r22", "r23", "y", "r31", "r32", "r33", "z"];
/** The cells of PointStamped, PoseStamped, PoseWithCovarianceStamped, TransformStamped and Odometry, by frames named. */
const ECHO_WIDTHS = [[], [6, 10, 46], [11, 89]];

export function dialectOf(head: Head, options: CsvOptions): Dialect {
  const special = motive(head, options) ?? qualisys(head, options) ?? vicon(head) ?? cfclient(head, options);
  return special ?? (head.names.length > 0 ? { names: options.header ?? stacked(head) } : headerless(head, options));
}

function motive({ names, above, source }: Head, { up, units }: CsvOptions): Dialect | undefined {
  const settings = above.find(([first]) => first === "Format Version");
  const bodies = above.find((row) => row.slice(0, 2).includes("Name"));
  if (!settings || !bodies) return undefined;
  const length = settings.includes("Length Units") ? settings.at(settings.indexOf("Length Units") + 1) : undefined;
  if (length !== undefined && scaleOf(length) === undefined && units?.length === undefined) {
    throw new InputError(`${source}: its unit of length, ${quote(length)}, is unknown. Give one, as in --unit mm.`);
  }
  const kinds = above.findLast((row) => widthOf(row) > 0) ?? [];
  return {
    names: names.map((name, at) => (at < 2 ? name : joined([bodies[at], kinds[at], name]))),
    units: { length, angle: "deg" },
    up: "y",
    assumed: !up && "Motive's y is taken as up, so its (x, y, z) is read as (x, -z, y). If z is up, add --up z.",
  };
}

function qualisys({ names, above, firstRow }: Head, { units, header }: CsvOptions): Dialect | undefined {
  const setting = (key: string) => above.find(([first]) => first === key)?.slice(1);
  if (!setting("NO_OF_FRAMES")) return undefined;
  const markers = (setting("MARKER_NAMES") ?? []).filter((name) => name !== "");
  const axes = markers.flatMap((marker) => ["X", "Y", "Z"].map((axis) => `${marker} ${axis}`));
  const unwritten = header ?? [axes, ["Frame", "Time", ...axes]].find((each) => each.length === widthOf(firstRow));
  // Of a rigid body's columns, only the first has its name.
  let body = "";
  const written = names.map((name) => {
    body = /^(.+) X$/.exec(name)?.[1] ?? body;
    return name === "" || name.startsWith(`${body} `) ? name : joined([body, name]);
  });
  const all = names.length > 0 ? written : unwritten;
  return (
    all && {
      names: all,
      units: { length: "mm", angle: "deg" },
      frameRate: rateOf(setting("FREQUENCY")?.[0]),
      zeroIsLost: true,
      assumed:
        !units?.length && "The file states no unit. Is it mm, as QTM writes? That is assumed; if not, add --unit m.",
    }
  );
}

function vicon({ names, above }: Head): Dialect | undefined {
  if (columnKey(names.at(1) ?? "") !== "subframe") return undefined;
  const rows = above.filter((row) => widthOf(row) > 0);
  const bodies = rows.at(-1)?.[0] === "" ? spread(rows[rows.length - 1], names.length) : [];
  return {
    names: names.map((name, at) => name && joined([bodies.at(at)?.replace(/^Global Angle (\(.*?\) )?/, ""), name])),
    frameRate: rateOf(rows.findLast((row) => widthOf(row) === 1 && looksNumeric(row[0]))?.[0]),
  };
}

function cfclient({ names, firstRow }: Head, { units }: CsvOptions): Dialect | undefined {
  const isVariable = (name: string) => /^(stateEstimateZ?|kalman|stabilizer|locSrv|lighthouse|range)\.\w+$/i.test(name);
  const stamp = firstRow[names.findIndex((name) => columnKey(name) === "timestamp")];
  if (!names.some(isVariable) || !/^\d{1,10}$/.test(stamp)) return undefined;
  return {
    names: names.map((name) => (/^(stateEstimateZ\.[xyz]|range\.\w+)$/i.test(name) ? `${name} [mm]` : name)),
    units: { time: "ms", angle: "deg" },
    assumed:
      !units?.time && "The time is taken to be in ms, as a Crazyflie logs it. If not, add --unit s or --unit us.",
  };
}

function headerless({ firstRow, delimiter, source }: Head, { header, up }: CsvOptions): Dialect {
  if (header) return { names: header };
  const width = widthOf(firstRow);
  const guess = (kind: string, names: string[], upAxis: UpAxis = "z"): Dialect => ({
    names,
    up: upAxis,
    assumed:
      `With no header, the file is read as ${kind}: ${names.filter((name) => name !== "").join(" ")}, with ` +
      `${up ?? upAxis} up. If that is wrong, give --header or --up.`,
  });
  const frames = firstRow.slice(2, 4).filter((cell) => !looksNumeric(cell));
  if (ECHO_WIDTHS[frames.length].includes(width) && firstRow.slice(0, 2).every((cell) => /^\d+$/.test(cell))) {
    const names = ["sec", "nanosec", ...["frame_id", "child_frame_id"].slice(0, frames.length), ...POSE];
    return guess(
      "the output of ros2 topic echo",
      Array.from({ length: width }, (_, at) => names.at(at) ?? ""),
    );
  }
  // With commas, eight numbers may as well be EuRoC's, whose quaternion starts with w.
  if (width === 8 && [SPACES, "\t"].includes(delimiter)) return guess("a TUM trajectory", ["t", ...POSE]);
  if (width === 12 || width === 13) return guess("KITTI poses", width === 12 ? MATRIX : ["t", ...MATRIX], "-y");
  throw new InputError(
    `${source}: no header with a time column was found. Name the time column, if it is not t, time or timestamp, ` +
      "with --column t=NAME. If the file has no header, give one, as in --header t,x,y,z.",
  );
}

/** Names that repeat are told apart by the rows above them. */
function stacked({ names, above }: Head): readonly string[] {
  const repeats = (each: readonly string[]) => each.some((name, at) => name !== "" && each.indexOf(name) < at);
  const first = names.findIndex((name) => name !== "" && names.lastIndexOf(name) !== names.indexOf(name));
  let full = names;
  for (const row of above.toReversed()) {
    if (!repeats(full) || widthOf(row) < 2) break;
    const groups = spread(row, names.length);
    full = full.map((name, at) => (at < first || name === "" ? name : joined([groups[at], name])));
  }
  return full;
}

/** A name above several columns is written over the first of them only. */
function spread(row: readonly string[], width: number): string[] {
  let last = "";
  return Array.from({ length: width }, (_, at) => (last = (row.at(at) ?? "") === "" ? last : row[at]));
}

function joined(parts: readonly (string | undefined)[]): string {
  return parts.filter(Boolean).join(" ");
}

function rateOf(cell = ""): number | undefined {
  const rate = Number(cell.replace(",", "."));
  return rate > 0 ? rate : undefined;
}
