import type { Measurement, Warn } from "../estimation/specs.ts";
import { TrackingLossDetector } from "../estimation/TrackingLossDetector.ts";
import type { Quaternion } from "../geometry/rotations.ts";
import { ParameterError } from "../input/ParameterError.ts";
import { suggest } from "../input/suggest.ts";
import type { Model } from "../model/Model.ts";
import { attitudeOf } from "./attitudeOf.ts";
import type { FlightState } from "./FlightSequence.ts";
import { FloorTracker, type HeightReading } from "./FloorTracker.ts";
import type { Sensing } from "./specs.ts";

export interface NamedPose {
  name: string;
  pose: { position: { x: number; y: number; z: number }; orientation: Quaternion };
}

/** One message of `/poses`. */
export interface MocapFrame {
  header: { frame_id: string };
  poses: readonly NamedPose[];
}

/** One message of the drone's `flow` log. */
export interface FlowLog {
  /** ms, on the onboard clock. */
  timestamp: number;
  values: ArrayLike<number>;
}

export interface Readings {
  measurements: Measurement[];
  /** Whether they say how the drone moves sideways. Height alone does not. */
  fix: boolean;
}

/** What each sensor that the bridge feeds must measure. */
export const DRONE_SENSORS = {
  mocap: { mocap: ["x", "y", "z"] },
  flow: { flow: ["vx", "vy"], height: ["z"], rest: ["vx", "vy"] },
} as const satisfies Record<Sensing, unknown>;

/** The `vars` of the flow log, in order. */
const FLOW_VARIABLES = [
  ...["vx", "vy", "vz", "z", "yaw"].map((name) => `stateEstimate.${name}`),
  "range.zrange",
] as const;

/** m from the floor. The flow camera cannot focus below `flow`, and the range finder gives nonsense from `limit`. */
const RANGE = { rest: 0.03, flow: 0.1, limit: 5 };
/** m. In takeoff and landing it stands on the floor only while its onboard height is this near to that at rest. */
const NEAR_FLOOR = 0.05;
/** m². Of a height from the bare range. */
const RANGE_VARIANCE = 0.05 ** 2;
const NOTHING: Readings = { measurements: [], fix: false };

/** Turns crazyswarm2's mocap and flow messages into measurements. A `stamp` of zero stands for `now`. */
export class DroneSensors {
  /** The heading in the last message read, in rad. Single-marker mocap has none. */
  heading: number | undefined;
  readonly #name: string;
  readonly #frames: readonly string[];
  readonly #warn: Warn;
  readonly #index = new Map<string, number>();
  readonly #floor = new FloorTracker();
  readonly #tracking = new TrackingLossDetector();
  #heightAtRest = 0;
  #lastStamp = NaN;
  #lastPosition: readonly number[] | undefined;
  #sawZeroStamp = false;

  constructor(options: { model: Model; sensing: Sensing; name: string; frame: string; warn: Warn }) {
    const { model, sensing, frame } = options;
    this.#name = options.name;
    this.#warn = options.warn;
    // crazyswarm2 hands poses in `mocap` to the drone as its `world`, though no transform says so.
    this.#frames = frame === "world" ? [frame, "mocap", ""] : [frame, ""];
    for (const [name, states] of Object.entries<readonly string[]>(DRONE_SENSORS[sensing])) {
      const index = model.sensors.findIndex((sensor) => sensor.name === name);
      const measured = index < 0 ? [] : model.sensors[index].stateIndex.map((state) => model.stateNames[state]);
      if (measured.join() !== states.join()) {
        const needed = `a sensor of this name that measures [${states.join(", ")}]`;
        throw new ParameterError(`sensors.${name}`, `with crazyflie.sensing: ${sensing}, there must be ${needed}`);
      }
      this.#index.set(name, index);
    }
  }

  readMocap({ header, poses }: MocapFrame, stamp: number, now: number): Readings {
    if (!this.#frames.includes(header.frame_id)) {
      this.#warn("mocap frame", `Refused /poses: it is in frame "${header.frame_id}", not "${this.#frames[0]}".`);
      return NOTHING;
    }
    const body = this.#pick(poses);
    if (!body || (stamp !== 0 && stamp === this.#lastStamp)) return NOTHING;
    this.#lastStamp = stamp;
    const lost = this.#tracking.findFault(body.pose);
    if (lost !== undefined) {
      this.#warn("mocap lost", `Refused "${this.#name}" on /poses: ${lost}.`);
      return NOTHING;
    }
    this.#lastPosition = coordinatesOf(body);
    this.heading = attitudeOf(body.pose.orientation)?.heading;
    return { measurements: [this.#measurement("mocap", this.#timeOf(stamp, now), this.#lastPosition)], fix: true };
  }

  /** A recording has no flight `state`, so there the onboard height alone says whether the drone may be standing. */
  readFlow({ timestamp, values }: FlowLog, stamp: number, now: number, state?: FlightState): Readings {
    const numbers = Array.from(values);
    if (numbers.length !== FLOW_VARIABLES.length || !numbers.every(Number.isFinite)) {
      this.#warn("flow log", `Refused the flow log: it must hold finite values of ${FLOW_VARIABLES.join(", ")}.`);
      return NOTHING;
    }
    if (timestamp !== 0 && timestamp === this.#lastStamp) return NOTHING;
    this.#lastStamp = timestamp;

    const [vx, vy, , z, yawDegrees, millimetres] = numbers;
    const range = millimetres / 1000;
    if (range >= RANGE.limit) return NOTHING;
    this.heading = (yawDegrees * Math.PI) / 180;
    const time = this.#timeOf(stamp, now);
    if (state === "grounded") this.#floor.reset();
    if (state === "grounded" && range < RANGE.rest) this.#heightAtRest = z;
    // In the air, a range of zero is a failed reading.
    const mayStand = state === "grounded" || (state !== "flying" && z < this.#heightAtRest + NEAR_FLOOR);
    const measurements = range < RANGE.rest && !mayStand ? [] : this.#height({ time, z, range });
    const heights = measurements.length;
    if (range >= RANGE.flow) measurements.push(this.#measurement("flow", time, [vx, vy]));
    else if (range < RANGE.rest && mayStand) measurements.push(this.#measurement("rest", time, [0, 0]));
    return { measurements, fix: measurements.length > heights };
  }

  #height(reading: HeightReading): Measurement[] {
    const height = this.#floor.heightOf(reading);
    if (height === undefined) return [];
    const measurement = this.#measurement("height", reading.time, [height]);
    return [this.#floor.isSettling(reading.time) ? { ...measurement, variances: [RANGE_VARIANCE] } : measurement];
  }

  /** Of the bodies with our name, the one nearest to where the drone last was. */
  #pick(poses: readonly NamedPose[]): NamedPose | undefined {
    const last = this.#lastPosition;
    const ours = poses.filter((body) => body.name === this.#name && coordinatesOf(body).every(Number.isFinite));
    if (!last) {
      if (poses.length > 0 && !poses.some((body) => body.name === this.#name)) {
        const hint = suggest(this.#name, [...new Set(poses.map((body) => body.name))]);
        this.#warn("mocap name", `/poses does not list "${this.#name}" (crazyflie.name). ${hint}`);
      }
      return ours.at(0);
    }
    const distance = (body: NamedPose): number => Math.hypot(...coordinatesOf(body).map((value, i) => value - last[i]));
    return ours.sort((a, b) => distance(a) - distance(b)).at(0);
  }

  #timeOf(stamp: number, now: number): number {
    if (stamp !== 0) return stamp;
    if (!this.#sawZeroStamp) this.#warn("zero stamp", "The drone's readings have no stamps: using times of arrival.");
    this.#sawZeroStamp = true;
    return now;
  }

  #measurement(sensor: string, stamp: number, values: readonly number[]): Measurement {
    return { sensor: this.#index.get(sensor) ?? -1, stamp, values };
  }
}

function coordinatesOf({ pose: { position } }: NamedPose): number[] {
  return [position.x, position.y, position.z];
}
