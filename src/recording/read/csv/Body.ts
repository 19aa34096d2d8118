import { anglesOf } from "../../../geometry/rotations.ts";
import { InputError } from "../../../input/InputError.ts";
import { listOf } from "../../../input/listOf.ts";
import { columnKey } from "./cells.ts";
import type { UpAxis } from "./dialects.ts";
import { type CsvColumn, type CsvLayout, withUnit } from "./findCsvLayout.ts";

/** A value that is worked out from some cells of a row. */
export interface Source {
  readonly name: string;
  readonly columns: readonly CsvColumn[];
  /** What we took for granted, if anything. */
  readonly assumed?: string;
  value(cells: readonly number[]): number;
}

type Conventions = Pick<CsvLayout, "units" | "up" | "zeroIsLost">;

const AXES = ["x", "y", "z"];
const ANGLES = ["roll", "pitch", "yaw"];
/** For each of our axes, the file's axis and its sign. With y down, z is forward, as for a camera. */
const TURNS: Record<UpAxis, { from: number[]; signs: number[] }> = {
  z: { from: [0, 1, 2], signs: [1, 1, 1] },
  y: { from: [0, 2, 1], signs: [1, -1, 1] },
  "-y": { from: [2, 0, 1], signs: [1, -1, -1] },
};
/** How a name ends, and what then goes before its last word to name the part. */
const ENDINGS: [RegExp, string][] = [
  [/(?:^| )(?:orientation|rotation|quaternion|quat|ori|rot|q rs|q) ?([xyzw])$/, "q"],
  [/(?:^| )(?:velocity|vel|v rs r|v) ?([xyz])$/, "v"],
  [/(?:^| )r([xyzw]|[123]{2})$/, "r"],
  [/(?:^| )(?:(?:orientation|rotation) )?(roll|pitch|yaw)(?: deg| rad)?$/, ""],
  [/(?:^| )(?:(?:position|pos|translation|p rs r|state|p|t) ?)?([xyz])$/, ""],
];
const NO_POSE =
  /(^| )(rs s|acc(el(eration)?)?|gyro?(scope)?|mag|imu|linear|angular|twist|force|torque|cmd|ref|des(ired)?|sp|setpoint|(ctrl)?target|goal|err(or)?|std|sigma|var|cov(ariance)?|bias)( |$)/;

export function cellOf(column: CsvColumn): Source {
  return { name: column.name, columns: [column], value: ([cell]) => cell };
}

/** The columns that tell where one thing is, in whichever way its exporter spells and turns them. */
export class Body {
  readonly parts = new Map<string, CsvColumn>();

  constructor(
    readonly name: string,
    private readonly conventions: Conventions,
  ) {}

  get isTurned(): boolean {
    return ["qx", "rx", "r11", "yaw"].some((part) => this.parts.has(part));
  }

  /** One of x, y, z, vx, vy, vz, roll, pitch and yaw, with z up. */
  source(quantity: string): Source | undefined {
    if (ANGLES.includes(quantity)) return this.#angle(quantity);
    const { up, units, zeroIsLost } = this.conventions;
    const [kind, axis] = [quantity.slice(0, -1), AXES.indexOf(quantity.slice(-1))];
    const { from, signs } = TURNS[up];
    const columns = this.#all([kind + AXES[from[axis]], ...(zeroIsLost ? AXES : [])]);
    if (!columns) return undefined;
    return {
      name: (signs[axis] < 0 ? "-" : "") + columns[0].name,
      columns: columns.map((column) => withUnit(column, units.length)),
      value: ([cell, ...position]) => (this.#isLost(position) ? NaN : signs[axis] * cell),
    };
  }

  #angle(angle: string): Source | undefined {
    const { up, units, zeroIsLost } = this.conventions;
    const { from, signs } = TURNS[up];
    const ofQuaternion = (cells: readonly number[]) => {
      if (cells.every((cell) => cell === 0)) return NaN;
      const [x, y, z] = from.map((axis, i) => signs[i] * cells[axis]);
      const angles = anglesOf({ x, y, z, w: cells[3] });
      return [angles.x, angles.y, angles.z][ANGLES.indexOf(angle)];
    };
    const derived = (columns: CsvColumn[], value: Source["value"], assumed?: string): Source => {
      return { name: `${angle} of ${columns[0].name} … ${columns[columns.length - 1].name}`, columns, value, assumed };
    };

    const quaternion = this.#all(["qx", "qy", "qz", "qw"]) ?? this.#all(["rx", "ry", "rz", "rw"]);
    if (quaternion)
      return derived(
        quaternion.map((column) => ({ ...column, scale: 1 })),
        ofQuaternion,
      );
    const planar = this.parts.has("qx") || up !== "z" ? undefined : this.#all(["qz", "qw"]);
    if (planar && angle === "yaw") return derived(planar, (cells) => ofQuaternion([0, 0, ...cells]));
    const own = this.#all([angle, ...(zeroIsLost ? AXES : [])]);
    if (own) {
      const columns = [withUnit(own[0], units.angle), ...own.slice(1)];
      return { name: own[0].name, columns, value: ([cell, ...position]) => (this.#isLost(position) ? NaN : cell) };
    }
    const helical = this.#all(["rx", "ry", "rz"])?.map((column) => withUnit(column, units.angle));
    if (helical) {
      const assumed =
        "RX, RY and RZ are read as an axis times an angle, Vicon's helical form, and not as Euler angles.";
      return derived(helical, (cells) => ofQuaternion(quaternionOfTurn(cells)), assumed);
    }
    // The heading is where the forward axis points.
    const forward = this.#all([0, 1].map((axis) => `r${from[axis] + 1}${from[0] + 1}`));
    if (!forward || angle !== "yaw") return undefined;
    return derived(forward, ([x, y]) => Math.atan2(signs[1] * y, signs[0] * x));
  }

  #isLost(position: readonly number[]): boolean {
    return position.length > 0 && position.every((cell) => cell === 0);
  }

  #all(parts: readonly string[]): CsvColumn[] | undefined {
    const columns = parts.flatMap((part) => this.parts.get(part) ?? []);
    return columns.length === parts.length ? columns : undefined;
  }
}

function quaternionOfTurn(turn: readonly number[]): number[] {
  const angle = Math.hypot(...turn);
  return [...turn.map((part) => (angle === 0 ? 0 : (part / angle) * Math.sin(angle / 2))), Math.cos(angle / 2)];
}

/** Groups columns by what stands before `position.x`, `TX`, `qw` and the like. Only what has a position counts. */
export function findBodies(columns: readonly CsvColumn[], conventions: Conventions): Body[] {
  const bodies = new Map<string, Body>();
  for (const column of columns) {
    const words = wordsOf(column.name);
    for (const [ending, kind] of ENDINGS) {
      const match = ending.exec(words);
      if (!match) continue;
      const name = words.slice(0, match.index);
      const body = bodies.get(name) ?? new Body(name, conventions);
      if (!body.parts.has(kind + match[1])) body.parts.set(kind + match[1], column);
      bodies.set(name, body);
      break;
    }
  }
  return [...bodies.values()].filter(({ parts }) => parts.has("x") && (parts.has("y") || parts.has("z")));
}

/** The body that is `wanted`; or else the only one, or the only rigid body among markers. */
export function chooseBody(bodies: readonly Body[], wanted: string | undefined, source: string): Body | undefined {
  // A lone letter, as in a_x, is an acceleration or a rate unless it has an attitude too.
  const poses = bodies.filter(({ name, isTurned }) => !NO_POSE.test(name) && (isTurned || !/^[abfnw]$/.test(name)));
  if (bodies.length === 1 && bodies[0].name === "") return bodies[0];
  const exact = bodies.filter(({ name }) => wanted !== undefined && columnKey(name) === columnKey(wanted));
  const alike =
    wanted === undefined ? poses : bodies.filter(({ name }) => ` ${name} `.includes(` ${wordsOf(wanted)} `));
  const choice = [exact, alike, alike.filter(({ isTurned }) => isTurned)].find(({ length }) => length === 1);
  if (choice || poses.length === 0) return choice?.[0];
  const cause = wanted === undefined || alike.length > 1 ? "the file holds several bodies" : `no body is "${wanted}"`;
  const names = (poses.some(({ isTurned }) => isTurned) ? poses.filter(({ isTurned }) => isTurned) : poses).map(
    ({ name }) => `"${name}"`,
  );
  throw new InputError(`${source}: ${cause}. Choose with --robot, from ${listOf(names, 20)}.`);
}

function wordsOf(name: string): string {
  return name
    .slice(0, 300)
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();
}
