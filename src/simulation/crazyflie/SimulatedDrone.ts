import type { SimulatedCrazyflieSettings } from "../../config/schema/simulatedCrazyflie.ts";
import type { DroneRequest } from "../../crazyflie/DroneLink.ts";
import type { FlowLog } from "../../crazyflie/DroneSensors.ts";
import type { DroneStatus } from "../../crazyflie/DroneStatus.ts";
import { mapAxes, type Sensing, type Triple } from "../../crazyflie/specs.ts";
import { toVector } from "../../geometry/vectors.ts";
import type { LaserScan } from "../../messages/perception/types.ts";
import type { Pose, Twist } from "../../messages/types.ts";
import type { SafeSetSpec } from "../../safeSet/specs.ts";
import { RandomStream } from "../RandomStream.ts";
import { Airframe, RADIANS } from "./Airframe.ts";
import { Firmware, IDLE, type OnboardEstimate } from "./Firmware.ts";
import { MultiRanger } from "./MultiRanger.ts";

/** What crazyswarm2 would publish at one instant, and the truth behind it. */
export interface Telemetry {
  time: number;
  truth?: Pose;
  mocap?: Pose;
  flow?: FlowLog;
  onboardPose?: Pose;
  status?: DroneStatus;
  /** It comes with an `onboardPose`. */
  scan?: Omit<LaserScan, "header">;
}

/** s. */
const STEP = 0.002;
export const TELEMETRY_PERIOD = 0.01;
/** How many periods lie between two of each message. */
const EVERY = { truth: 2, flow: 2, onboardPose: 5, scan: 10, status: 20 };
/** s. How long an eddy and an error of flow last. */
const LASTS = { eddy: 2, flowBias: 1 };
/** m. Below it the flow camera is out of focus, and its error is this many times larger. */
const BLURRED = { height: 0.08, factor: 10 };
/** m. The range finder stands this far off the floor, and is this noisy. */
const RANGE = { offset: 0.01, noise: 0.003 };
/** s. On flow, the time constant with which the onboard height follows the range. */
const HEIGHT_LAG = 0.1;
/** m/s². Without mocap the onboard estimate integrates this error of the accelerometer. */
const ACCELEROMETER_BIAS: Triple = [0.15, 0.05, 0.1];
/** s. cflib's server waits this long after the zero that it puts before the first setpoint. */
const CFLIB_PAUSE = 0.01;
const ZERO: Triple = [0, 0, 0];

/** A Crazyflie behind crazyswarm2's server. Its motion depends on when commands were sent, not on when it is run. */
export class SimulatedDrone {
  readonly airframe: Airframe;
  readonly firmware: Firmware;
  /** False cuts mocap, or the flow log. */
  isSensing = true;
  /** False cuts the Multi-ranger's log. */
  isRanging = true;
  readonly #ranger: MultiRanger | undefined;
  readonly #settings: SimulatedCrazyflieSettings;
  readonly #sensing: Sensing;
  readonly #start: number;
  readonly #random = new RandomStream("crazyflie");
  readonly #inFlight: { due: number; deliver: () => void }[] = [];
  #periods = 0;
  #time: number;
  #hasStreamed = false;
  #turbulence = ZERO;
  #flowBias = ZERO;
  #laggingVelocity = ZERO;
  #error = { position: ZERO, velocity: ZERO };

  constructor(settings: SimulatedCrazyflieSettings, sensing: Sensing, start: number, world: SafeSetSpec = {}) {
    if (settings.multiranger) this.#ranger = new MultiRanger(world, settings.start[2], settings.seed);
    this.#settings = settings;
    this.#sensing = sensing;
    this.#start = this.#time = start;
    this.airframe = new Airframe(settings);
    this.firmware = new Firmware(settings);
    this.#random.restart(String(settings.seed));
    this.#flowBias = this.#normal(settings.flow_bias);
  }

  /** A message on `cmd_vel_legacy`. */
  send({ linear, angular }: Twist, sentAt: number): void {
    if (![linear.x, linear.y, linear.z, angular.z].every(Number.isFinite)) return;
    const isCflib = this.#settings.backend === "cflib";
    const unlocks = isCflib && !this.#hasStreamed;
    this.#hasStreamed = true;
    const serverPitch = -linear.x;
    const target = {
      roll: linear.y,
      pitch: isCflib ? -serverPitch : serverPitch,
      yawRate: -angular.z,
      // cpp narrows thrust to 16 bits before it caps it.
      thrust: isCflib ? Math.max(0, Math.trunc(linear.z)) : Math.max(0, linear.z) & 0xffff,
    };
    for (const [index, each] of (unlocks ? [IDLE, target] : [target]).entries()) {
      this.#transmit(sentAt + index * CFLIB_PAUSE, () => {
        this.firmware.receiveSetpoint(each, this.#time);
      });
    }
  }

  call(request: DroneRequest, sentAt: number): void {
    this.#transmit(sentAt, () => {
      this.firmware.receiveRequest(request, this.#time, this.#estimate);
    });
  }

  /** Flies on through every whole period up to `time`. */
  *advanceTo(time: number): Generator<Telemetry, void> {
    while (this.#start + (this.#periods + 1) * TELEMETRY_PERIOD <= time + 1e-6) {
      this.#drawNoise();
      const wind = mapAxes((i) => this.#settings.wind[i] + this.#turbulence[i]);
      for (let step = 0; step < TELEMETRY_PERIOD / STEP; step++) {
        this.#time = this.#start + this.#periods * TELEMETRY_PERIOD + step * STEP;
        while (this.#inFlight.length > 0 && this.#inFlight[0].due <= this.#time + STEP / 2) {
          this.#inFlight.shift()?.deliver();
        }
        this.airframe.step(STEP, this.firmware.step(this.#time, STEP, this.#estimate), wind);
      }
      this.#time = this.#start + ++this.#periods * TELEMETRY_PERIOD;
      yield this.#telemetry();
    }
  }

  #transmit(sentAt: number, deliver: () => void): void {
    this.#inFlight.push({ due: sentAt + this.#settings.delay, deliver });
    this.#inFlight.sort((a, b) => a.due - b.due);
  }

  get #estimate(): OnboardEstimate {
    const { position, velocity, yaw } = this.airframe;
    return {
      position: mapAxes((i) => position[i] + this.#error.position[i]),
      velocity: mapAxes((i) => velocity[i] + this.#error.velocity[i]),
      yaw: yaw + this.#settings.heading_error / RADIANS,
    };
  }

  #drawNoise(): void {
    const { turbulence, flow_bias } = this.#settings;
    this.#turbulence = this.#wander(this.#turbulence, turbulence, LASTS.eddy);
    this.#flowBias = this.#wander(this.#flowBias, flow_bias, LASTS.flowBias);
    const { position } = this.#error;
    let velocity = ZERO;
    if (this.#sensing === "flow") velocity = this.#flowError();
    else if (!this.isSensing)
      velocity = mapAxes((i) => this.#error.velocity[i] + TELEMETRY_PERIOD * ACCELEROMETER_BIAS[i]);
    const isFixed = this.#sensing === "mocap" && this.isSensing;
    this.#error = { velocity, position: isFixed ? ZERO : mapAxes((i) => position[i] + TELEMETRY_PERIOD * velocity[i]) };
  }

  /** Of the onboard velocity. The deck sees motion along the body's axes, and height above whatever is below. */
  #flowError(): Triple {
    const { flow_scale, flow_lag, heading_error, start } = this.#settings;
    const { velocity } = this.airframe;
    const kept = Math.exp(-TELEMETRY_PERIOD / flow_lag);
    this.#laggingVelocity = mapAxes((i) => kept * this.#laggingVelocity[i] + (1 - kept) * velocity[i]);
    const [vx, vy] = this.#laggingVelocity;
    const [cos, sin] = [flow_scale * Math.cos(heading_error), flow_scale * Math.sin(heading_error)];
    return [
      cos * vx - sin * vy - velocity[0] + this.#flowBias[0],
      sin * vx + cos * vy - velocity[1] + this.#flowBias[1],
      (start[2] - this.airframe.floor - this.#error.position[2]) / HEIGHT_LAG,
    ];
  }

  #telemetry(): Telemetry {
    const { position, orientation } = this.airframe;
    const isDue = (message: keyof typeof EVERY): boolean => this.#periods % EVERY[message] === 0;
    const telemetry: Telemetry = { time: this.#time };
    if (isDue("truth")) telemetry.truth = { position: toVector(position), orientation };
    if (isDue("onboardPose")) {
      const believed = this.#estimate;
      telemetry.onboardPose = {
        position: toVector(believed.position),
        orientation: this.airframe.orientationAt(believed.yaw),
      };
    }
    if (this.isRanging && isDue("scan")) telemetry.scan = this.#ranger?.scan(position, orientation);
    if (isDue("status")) telemetry.status = { supervisor_info: this.firmware.supervisorInfo(this.#time), pm_state: 0 };
    if (this.isSensing && this.#sensing === "mocap") telemetry.mocap = this.#mocap();
    if (this.isSensing && this.#sensing === "flow" && isDue("flow")) telemetry.flow = this.#flow();
    return telemetry;
  }

  #mocap(): Pose {
    const { position, orientation } = this.airframe;
    const noise = this.#normal(this.#settings.mocap_noise);
    return {
      position: toVector(mapAxes((i) => position[i] + noise[i])),
      orientation: this.#settings.single_marker ? { x: NaN, y: NaN, z: NaN, w: NaN } : orientation,
    };
  }

  #flow(): FlowLog {
    const { height, up } = this.airframe;
    const { position, velocity, yaw } = this.#estimate;
    const noise = this.#normal(this.#settings.flow_noise * (height < BLURRED.height ? BLURRED.factor : 1));
    const [heightNoise, rangeNoise] = this.#normal(RANGE.noise);
    const millimetres = Math.max(0, Math.round(1000 * ((height + RANGE.offset) / up[2] + rangeNoise)));
    return {
      timestamp: Math.round(1000 * this.#periods * TELEMETRY_PERIOD),
      values: [...mapAxes((i) => velocity[i] + noise[i]), position[2] + heightNoise, yaw, millimetres],
    };
  }

  /** One period of a Gauss–Markov process. */
  #wander(value: Triple, stddev: number, timeConstant: number): Triple {
    const kept = Math.exp(-TELEMETRY_PERIOD / timeConstant);
    const fresh = this.#normal(stddev * Math.sqrt(1 - kept ** 2));
    return mapAxes((i) => kept * value[i] + fresh[i]);
  }

  #normal(stddev: number): Triple {
    const draws = new Float64Array(3);
    this.#random.fillNormal(draws);
    return mapAxes((i) => stddev * draws[i]);
  }
}
