import type { Triple } from "../../crazyflie/specs.ts";
import { RigidTransform } from "../../geometry/RigidTransform.ts";
import type { Quaternion } from "../../geometry/rotations.ts";
import { toArray, toVector, ZERO } from "../../geometry/vectors.ts";
import type { LaserScan } from "../../messages/perception/types.ts";
import type { SafeSetSpec } from "../../safeSet/specs.ts";
import { RandomStream } from "../RandomStream.ts";
import { Solids } from "../world/sight/Solids.ts";

/** As both of crazyswarm2's servers write it. The beams look back, right, ahead and left. */
const SCAN = {
  angle_min: -Math.PI,
  angle_max: Math.PI / 2,
  angle_increment: Math.PI / 2,
  range_min: 0.01,
  range_max: 3.49,
};
const BEAMS = 4;
/** rad. The cone of a VL53L1X, and where in it rays are cast, as shares of its radius to the side and upwards. */
const CONE = 0.47;
const SPOTS = [...[-1, -0.75, -0.5, -0.25, 0, 0.25, 0.5, 0.75, 1].map((side) => [side, 0]), [0, -1], [0, 1]];
/** m. */
const NOISE = 0.015;

/** The Multi-ranger deck. Each beam reads the nearest thing in its cone, and tilts with the drone. */
export class MultiRanger {
  readonly #solids: Solids;
  readonly #random = new RandomStream("multiranger");
  readonly #directions = Array.from({ length: BEAMS }, (_, beam) =>
    SPOTS.map(([side, up]) => {
      const [bearing, rise] = [SCAN.angle_min + beam * SCAN.angle_increment + (side * CONE) / 2, (up * CONE) / 2];
      return toVector([Math.cos(rise) * Math.cos(bearing), Math.cos(rise) * Math.sin(bearing), Math.sin(rise)]);
    }),
  );

  /** `floor` is its height, in m. */
  constructor(world: SafeSetSpec, floor: number, seed: number) {
    this.#solids = new Solids({
      ...world,
      "the floor": { type: "half_space", normal: [0, 0, -1], offset: 0.03 - floor },
    });
    this.#random.restart(String(seed));
  }

  scan(position: Triple, orientation: Quaternion): Omit<LaserScan, "header"> {
    const attitude = new RigidTransform(ZERO, orientation);
    const noise = new Float64Array(BEAMS);
    this.#random.fillNormal(noise);
    const ranges = this.#directions.map((cone, beam) => {
      const directions = Float64Array.from(cone.flatMap((direction) => toArray(attitude.rotate(direction))));
      const lengths = new Float64Array(cone.length);
      this.#solids.cast({ origin: Float64Array.from(position), directions, lengths }, 2 * SCAN.range_max);
      const range = Math.max(0, Math.round(1000 * (Math.min(...lengths) + NOISE * noise[beam])) / 1000);
      return range > SCAN.range_max ? Infinity : range;
    });
    return { ...SCAN, ranges };
  }
}
