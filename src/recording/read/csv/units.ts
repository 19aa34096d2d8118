import { InputError } from "../../../input/InputError.ts";
import { suggest } from "../../../input/suggest.ts";

const DEGREE = Math.PI / 180;
const BY_KIND = {
  time: { s: 1, sec: 1, seconds: 1, ms: 1e-3, milliseconds: 1e-3, us: 1e-6, μs: 1e-6, ns: 1e-9, min: 60 },
  length: {
    ...{ m: 1, cm: 0.01, mm: 1e-3, km: 1e3, ft: 0.3048, in: 0.0254 },
    ...{ meters: 1, centimeters: 0.01, millimeters: 1e-3, metres: 1, centimetres: 0.01, millimetres: 1e-3 },
  },
  angle: { rad: 1, radians: 1, deg: DEGREE, degrees: DEGREE, "°": DEGREE },
};
const SCALES = new Map(
  Object.entries({
    ...{ ...BY_KIND.time, ...BY_KIND.length, ...BY_KIND.angle },
    ...{ "m/s": 1, "m s^-1": 1, "cm/s": 0.01, "mm/s": 1e-3, "km/h": 1 / 3.6, "m/s2": 1, "m/s^2": 1, "m s^-2": 1 },
    ...{ n: 1, kg: 1, v: 1, a: 1, "rad/s": 1, "rad s^-1": 1, "deg/s": DEGREE, "°/s": DEGREE },
    // In a file saved in a code page, °, µ and ² decode to U+FFFD. Each of these matches only one known unit.
    ...{ "\uFFFD": DEGREE, "\uFFFD/s": DEGREE, "\uFFFDs": 1e-6, "m/s\uFFFD": 1 },
  }),
);

/** The units of the columns that state none. */
export type Units = Partial<Record<keyof typeof BY_KIND, string>>;

/** What turns a value in this unit into SI units, if we know the unit. */
export function scaleOf(unit = ""): number | undefined {
  return SCALES.get(unit.normalize("NFKC").trim().toLowerCase());
}

/** Sorts the values of --unit by what they measure. */
export function unitsOf(names: readonly string[]): Units {
  const units: Units = {};
  for (const name of names) {
    const kind = (["time", "length", "angle"] as const).find((each) => Object.hasOwn(BY_KIND[each], name));
    if (kind === undefined) {
      const known = Object.values(BY_KIND).flatMap((scales) => Object.keys(scales));
      throw new InputError(`--unit: "${name}" is no unit of time, length or angle. ${suggest(name, known)}`);
    }
    if (kind in units) throw new InputError(`--unit: two units of ${kind} are given.`);
    units[kind] = name;
  }
  return units;
}
