import { buildRobot } from "../../config/buildRobot.ts";
import type { Parameters } from "../../config/Parameters.ts";
import { ALONE } from "../../crazyflie/Airspace.ts";
import { Bridge, LANDING_REQUESTED } from "../../crazyflie/Bridge.ts";
import type { DroneLink } from "../../crazyflie/DroneLink.ts";
import type { FlightState } from "../../crazyflie/FlightSequence.ts";
import { droneName, STREAM_PERIOD, type Triple } from "../../crazyflie/specs.ts";
import type { Belief } from "../../estimation/Belief.ts";
import type { Measurement, Warn } from "../../estimation/specs.ts";
import { toArray } from "../../geometry/vectors.ts";
import { type PerceptionReader, perceptionReaders } from "../../messages/perception/PerceptionReader.ts";
import { robotContext } from "../../messages/robotContext.ts";
import { Pipeline } from "../../pipeline/Pipeline.ts";
import type { FlightEvent } from "./FlightLog.ts";
import { type OperatorAction, ScriptedOperator } from "./ScriptedOperator.ts";
import { SimulatedDrone, type Telemetry } from "./SimulatedDrone.ts";

/** s. A stamp of zero would mean none. */
const START = 1;

/** The drone's end of the radio. */
interface FlownDrone extends Pick<SimulatedDrone, "send" | "call"> {
  advanceTo(time: number): Iterable<Telemetry>;
}

interface Operator {
  step(now: number, state: FlightState): OperatorAction & { velocity?: Triple; goal?: Triple };
}

/** What the nodes of a simulated flight do, wired together without ROS and run on a clock of its own. */
export class OneProcessFlight<Drone extends FlownDrone = SimulatedDrone> {
  time = START;
  /** What the estimator published in the last step, and what the bridge sent. */
  belief: Belief | undefined;
  applied: Triple | undefined;
  readonly drone: Drone;
  readonly bridge: Bridge;
  readonly pipeline: Pipeline;
  /** The nodes that do nothing for now, as if frozen. */
  readonly frozen = new Set<"ekf" | "safety_filter" | "scripted_operator" | "crazyflie_bridge">();
  readonly #parameters: Parameters;
  readonly #operator: Operator;
  readonly #onEvent: (event: FlightEvent) => void;
  readonly #warn: Warn;
  readonly #ranger: PerceptionReader | undefined;
  #steps = 0;

  /** `own` replaces the simulated drone or the scripted operator that the parameters describe. */
  constructor(
    parameters: Parameters,
    listeners: { onEvent: (event: FlightEvent) => void; warn: Warn },
    own: { drone?: Drone; operator?: Operator } = {},
  ) {
    const { crazyflie: settings, frame, safety } = parameters;
    this.#parameters = parameters;
    this.#onEvent = listeners.onEvent;
    this.#warn = listeners.warn;
    const robot = buildRobot(parameters);
    this.pipeline = new Pipeline(robot, { warn: this.#warn });
    const readers = perceptionReaders(robotContext(robot.model, parameters, this.#warn), parameters.perception);
    this.#ranger = readers.find(({ settings: { type } }) => type === "LaserScan");
    this.#operator = own.operator ?? new ScriptedOperator(parameters.scripted_operator);
    const drone: FlownDrone =
      own.drone ??
      new SimulatedDrone(parameters.simulated_crazyflie, settings.sensing, START, parameters.simulation.world);
    this.drone = drone as Drone;
    this.bridge = new Bridge({
      ...robot,
      company:
        parameters.peers.topics.length === 0
          ? ALONE
          : {
              others: (now) => robot.supervisor.enablePeers(parameters.peers).listPeers(now, undefined),
              unheard: () => [],
            },
      settings,
      frame,
      name: droneName(settings, ""),
      commandRate: safety.rate,
      brakingShare: safety.braking_share,
      link: this.#link(),
      warn: this.#warn,
      onChange: (state, reason) => {
        this.pipeline.setFlightState(state);
        this.#onEvent({ topic: "flight_status", time: this.time, state, reason });
      },
    });
  }

  /** One stream period. */
  step(): void {
    this.time = START + ++this.#steps * STREAM_PERIOD;
    for (const telemetry of this.drone.advanceTo(this.time)) this.#hear(telemetry);
    if (!this.frozen.has("scripted_operator")) this.#operate();
    if (!this.frozen.has("safety_filter")) this.#filter();
    const applied = this.frozen.has("crazyflie_bridge") ? undefined : this.bridge.step(this.time);
    this.applied = applied;
    if (applied && !this.frozen.has("ekf")) this.pipeline.recordCommand(this.time, applied);
  }

  #link(): DroneLink {
    return {
      whyNotReady: () => undefined,
      apparentBackend: () => this.#parameters.simulated_crazyflie.backend,
      send: (setpoint) => {
        this.drone.send(setpoint, this.time);
        this.#onEvent({ topic: "cmd_vel_legacy", time: this.time });
      },
      call: (requests) => {
        for (const request of requests) this.drone.call(request, this.time);
      },
    };
  }

  #hear({ time, truth, mocap, flow, onboardPose, status, scan }: Telemetry): void {
    const { bridge } = this;
    if (truth) this.#onEvent({ topic: "ground_truth", time, position: toArray(truth.position) });
    if (scan && !this.frozen.has("safety_filter")) {
      const observation = this.#ranger?.read(scan, time, { stamp: time, orientation: onboardPose?.orientation });
      if (typeof observation === "object") this.pipeline.observe(observation, time);
    }
    if (this.frozen.has("crazyflie_bridge")) return;
    if (onboardPose) bridge.onOnboardPose(onboardPose.orientation);
    if (status) bridge.onDroneStatus(status);
    let measurements: Measurement[] = flow ? bridge.onFlow(flow, time, time) : [];
    if (mocap) {
      const poses = [{ name: droneName(this.#parameters.crazyflie, ""), pose: mocap }];
      measurements = bridge.onMocap({ header: { frame_id: this.#parameters.frame }, poses }, time, time);
    }
    if (!this.frozen.has("ekf")) for (const each of measurements) this.pipeline.measure(each, time);
  }

  #operate(): void {
    const { time, bridge } = this;
    const { reference, velocity, goal, request } = this.#operator.step(time, bridge.sequence.state);
    if (goal) this.pipeline.setGoal(goal);
    if (velocity && this.pipeline.setVelocity(time, velocity)) this.#onEvent({ topic: "cmd_ref", time });
    if (reference && this.pipeline.setReference(time, reference)) this.#onEvent({ topic: "cmd_ref", time });
    if (request === "land") bridge.land(time, LANDING_REQUESTED);
    const answer = request === "takeoff" ? bridge.takeOff(time) : undefined;
    if (answer && !answer.success) this.#warn("takeoff", answer.message);
  }

  #filter(): void {
    const { time, bridge, pipeline } = this;
    // The belief is handed over as it is between the nodes, so that it goes stale when the estimator freezes.
    const belief = this.frozen.has("ekf") ? undefined : pipeline.estimator.beliefAt(time);
    this.belief = belief;
    if (belief) {
      pipeline.setBelief(belief);
      this.#onEvent({ topic: "belief", time });
    }
    const record = pipeline.step(time);
    if (record.command) {
      bridge.onCommand(record.command);
      this.#onEvent({ topic: "cmd_safe", time });
    }
    bridge.onFilterReport({ state: record.state, time_to_empty: record.getTimeToEmpty() });
    this.#onEvent({ topic: "step", ...record.createSnapshot() });
  }
}
