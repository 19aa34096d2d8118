import { setTimeout as delay } from "node:timers/promises";
import { ALONE, type Company } from "../../crazyflie/Airspace.ts";
import { Bridge, LANDING_REQUESTED } from "../../crazyflie/Bridge.ts";
import { DRONE_SENSORS, type FlowLog, type MocapFrame } from "../../crazyflie/DroneSensors.ts";
import type { DroneStatus } from "../../crazyflie/DroneStatus.ts";
import type { FilterReport } from "../../crazyflie/FlightWatch.ts";
import { droneName, STREAM_PERIOD } from "../../crazyflie/specs.ts";
import type { Measurement } from "../../estimation/specs.ts";
import { toHeader, toSeconds } from "../../messages/stamps.ts";
import { TransformBuffer } from "../../messages/TransformBuffer.ts";
import { type Header, type PoseStamped, ROS_TYPES } from "../../messages/types.ts";
import type { Model } from "../../model/Model.ts";
import { CdrWriter } from "../../messages/cdr/CdrWriter.ts";
import type { Diagnosis } from "../runtime/Diagnostics.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import type { Publisher } from "../runtime/Topics.ts";
import { createContext } from "../topics/createContext.ts";
import { subscribeToCommands } from "../topics/subscribeToCommands.ts";
import { subscribeToMaps } from "../topics/subscribeToMaps.ts";
import { subscribeToObstaclesInForce } from "../topics/subscribeToObstaclesInForce.ts";
import { subscribeToPeers } from "../topics/subscribeToPeers.ts";
import { commandPublisher } from "./commandPublisher.ts";
import { CrazyswarmLink } from "./CrazyswarmLink.ts";
import { APPLIED_TOPIC, crazyswarmTopics, FLIGHT_STATUS, SAFETY_STATUS, TRIGGER } from "./interfaces.ts";

/** s. `flight_status` is latched and sent on every change. It is repeated for those who subscribe otherwise. */
const STATUS_PERIOD = 0.5;
/** Enough for the readings that pile up while a busy computer looks away. */
const READINGS_DEPTH = 50;

/** Stands between crazyswarm2 and the other nodes: readings go one way as measurements, accelerations the other. */
export class BridgeNode {
  readonly #node: RosNode;
  readonly #link: CrazyswarmLink;
  readonly #bridge: Bridge;
  readonly #status: Publisher<object>;
  #isStopping = false;

  constructor(node: RosNode) {
    const { parameters, clock, log } = node;
    const { crazyflie: settings, frame } = parameters;
    const name = droneName(settings, node.namespace);
    const { model, safeSet } = node.robot;
    this.#node = node;
    this.#link = new CrazyswarmLink(node, name);
    this.#status = node.publisher(FLIGHT_STATUS.type, FLIGHT_STATUS.topic, { depth: 1, latched: true, sole: true });
    this.#bridge = new Bridge({
      model,
      safeSet,
      company: hearCompany(node),
      settings,
      name,
      frame,
      commandRate: parameters.safety.rate,
      brakingShare: parameters.safety.braking_share,
      link: this.#link,
      warn: log.throttled,
      onChange: (state, reason) => {
        log[state === "landing" && reason !== LANDING_REQUESTED ? "warn" : "info"](`${state}: ${reason}.`);
        this.#publishStatus();
      },
    });

    this.#listenToDrone(model, name);
    this.#listenToFilter();
    const publishApplied = commandPublisher(node, model, APPLIED_TOPIC);
    clock.every(STREAM_PERIOD, () => {
      const applied = this.#bridge.step(clock.steady());
      if (applied) publishApplied(applied);
    });
    // At once, or the filter would take the drone on the floor for one that it flies, and warn.
    this.#publishStatus();
    clock.every(STATUS_PERIOD, this.#publishStatus.bind(this));
    node.service(TRIGGER, "~/takeoff", () =>
      this.#isStopping
        ? { success: false, message: "Takeoff refused: the bridge is stopping." }
        : this.#bridge.takeOff(clock.steady()),
    );
    node.service(TRIGGER, "~/land", () => this.#bridge.land(clock.steady(), LANDING_REQUESTED));
    node.diagnose("flight", () => this.#diagnose());
    node.onShutdown(() => this.#landAndLeave());
    if (
      node.resolve(parameters.estimator.input_topic ?? parameters.command.safe_topic) !== node.resolve(APPLIED_TOPIC)
    ) {
      log.warn(`Set estimator.input_topic to ${APPLIED_TOPIC}: in takeoff and landing, no command drives the drone.`);
    }
    log.info(`Bridging /${name}, on ${settings.sensing}.`);
  }

  #listenToDrone(model: Model, name: string): void {
    const [node, bridge, { clock }] = [this.#node, this.#bridge, this.#node];
    const topics = crazyswarmTopics(name);
    const publish = this.#measurementPublisher(model);
    const relay = (header: Header, read: (stamp: number, now: number) => Measurement[]): void => {
      const stamp = toSeconds(header.stamp);
      const now = clock.steady();
      if (clock.started) read(stamp && clock.toSteady(stamp), now).forEach(publish);
    };
    const readings = { depth: READINGS_DEPTH, expected: true };
    if (node.parameters.crazyflie.sensing === "mocap") {
      node.subscribe({ ...topics.poses, ...readings }, (frame: MocapFrame & { header: Header }) => {
        relay(frame.header, bridge.onMocap.bind(bridge, frame));
      });
    } else {
      node.subscribe({ ...topics.flow, ...readings }, (log: FlowLog & { header: Header }) => {
        relay(log.header, bridge.onFlow.bind(bridge, log));
      });
    }
    node.subscribe({ ...topics.pose, depth: 1 }, ({ pose }: PoseStamped) => {
      bridge.onOnboardPose(pose.orientation);
    });
    node.subscribe({ ...topics.status, depth: 1 }, (status: DroneStatus) => {
      bridge.onDroneStatus(status);
    });
  }

  #measurementPublisher(model: Model): (measurement: Measurement) => void {
    const node = this.#node;
    const { sensors, crazyflie, frame } = node.parameters;
    const publishers = new Map<string, Publisher<never>>();
    for (const name of Object.keys(DRONE_SENSORS[crazyflie.sensing])) {
      publishers.set(name, node.publisher(ROS_TYPES.Measurement, sensors[name].topic ?? name));
    }
    const writer = new CdrWriter();
    return ({ sensor, stamp, values }) => {
      const header = toHeader(node.clock.fromSteady(stamp), frame);
      publishers
        .get(model.sensors[sensor].name)
        ?.publish(writer.begin().header(header).float64s(values).float64s([]).end());
    };
  }

  #listenToFilter(): void {
    const node = this.#node;
    const { model, safeSet } = node.robot;
    const { frame, command } = node.parameters;
    // The filter commands and reports in the world frame, so there is no need to follow /tf.
    const context = { model, frame, transforms: new TransformBuffer(), warn: node.log.throttled };
    subscribeToCommands(node, { context, topic: command.safe_topic, expected: true }, (input) => {
      this.#bridge.onCommand(input);
    });
    subscribeToObstaclesInForce(node, context, safeSet);
    if (safeSet.maps.some(({ spec }) => spec.topic !== undefined)) subscribeToMaps(node, createContext(node, model));
    node.subscribe({ ...SAFETY_STATUS, depth: 1, expected: true }, (report: FilterReport) => {
      this.#bridge.onFilterReport(report);
    });
  }

  #publishStatus(): void {
    const { state, reason } = this.#bridge.sequence;
    this.#status.publish({ header: toHeader(this.#node.clock.now(), this.#node.parameters.frame), state, reason });
  }

  #diagnose(): Diagnosis {
    const { state, reason } = this.#bridge.sequence;
    const trouble =
      state === "grounded" ? this.#bridge.whyNoTakeoff(this.#node.clock.steady()) : this.#bridge.trouble()?.reason;
    return { level: trouble ? "warn" : "ok", message: `${state}: ${trouble ?? reason}`, values: { state, reason } };
  }

  async #landAndLeave(): Promise<void> {
    const { sequence } = this.#bridge;
    this.#isStopping = true;
    if (sequence.state !== "grounded") sequence.land(this.#node.clock.steady(), "the bridge is stopping");
    while (!sequence.mayBeLeft) await delay(20);
    await this.#link.answered;
  }
}

/** The bridge hears the peers for itself, since it has to land the drone when the filter has died. */
function hearCompany(node: RosNode): Company {
  const feeds = subscribeToPeers(node);
  if (feeds.length === 0) return ALONE;
  const peers = node.robot.supervisor.enablePeers(node.parameters.peers);
  return {
    others: (now) => peers.listPeers(now, undefined),
    unheard: () => feeds.filter(({ time }) => time === undefined).map(({ name }) => name),
  };
}
