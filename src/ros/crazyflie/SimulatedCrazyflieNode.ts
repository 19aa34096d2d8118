import { droneName } from "../../crazyflie/specs.ts";
import { toHeader, toSeconds } from "../../messages/stamps.ts";
import type { Pose, Time, Twist } from "../../messages/types.ts";
import { SimulatedDrone, type Telemetry, TELEMETRY_PERIOD } from "../../simulation/crazyflie/SimulatedDrone.ts";
import type { Member } from "../../simulation/crazyflie/swarmMembers.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import type { Publisher } from "../runtime/Topics.ts";
import { inNamespace } from "../topics/publishLockstep.ts";
import { CFLIB_SERVICE, CRAZYSWARM_SERVICES, crazyswarmTopics, GROUND_TRUTH, TRIGGER } from "./interfaces.ts";
import { publishClock } from "./publishClock.ts";

/** crazyswarm2's node, on every backend. */
const REAL_SERVER = "crazyflie_server";
/** s that discovery is given to show a real server, and between later looks. */
const LOOK_ROUND = 1;
/** s. A setpoint that waited this long shows that more may be queued behind it. */
const BACKLOG = 0.02;
/** s. After a stall, older readings are not sent. */
const OLDEST_READING = 0.2;
/** Seconds' worth of messages, so that a stall loses none. */
const DEPTH = 300;
const BATTERY_VOLTS = 3.9;

/** A drone that shares its node, clock and mocap system with others. */
interface InSwarm extends Member {
  onTruth(pose: Pose): void;
  onMocap(time: number, pose: Pose): void;
}

/** A simulated Crazyflie on crazyswarm2's own topics and services, with its true pose on `ground_truth`. */
export class SimulatedCrazyflieNode {
  readonly #node: RosNode;
  readonly #name: string;
  readonly #drone: SimulatedDrone;
  readonly #swarm: InSwarm | undefined;
  readonly #publishers: Record<"truth" | "pose" | "status", Publisher<object>> &
    Record<"readings", Publisher<object> | undefined>;
  /** A scan is in the drone's own frame, which crazyswarm2 puts on tf with each onboard pose. */
  readonly #ranger: Record<"scan" | "tf", Publisher<object>> | undefined;
  /** How far the drone may fly before the setpoints that are still queued have been read. */
  #horizon = Infinity;
  #isReady = false;

  constructor(node: RosNode, swarm?: InSwarm) {
    const { parameters, clock } = node;
    const { crazyflie } = parameters;
    const settings = swarm?.settings ?? parameters.simulated_crazyflie;
    this.#swarm = swarm;
    this.#node = node;
    this.#name = swarm?.droneName ?? droneName(crazyflie, node.namespace);
    this.#drone = new SimulatedDrone(settings, crazyflie.sensing, clock.steady(), parameters.simulation.world);

    const { poses, flow, pose, status, scan, setpoint } = crazyswarmTopics(this.#name);
    this.#publishers = {
      truth: node.publisher(GROUND_TRUTH.type, inNamespace(swarm?.name ?? "", GROUND_TRUTH).topic, { depth: DEPTH }),
      readings:
        crazyflie.sensing === "flow"
          ? node.publisher(flow.type, flow.topic)
          : swarm
            ? undefined
            : node.publisher(poses.type, poses.topic, { bestEffort: true }),
      pose: node.publisher(pose.type, pose.topic),
      status: node.publisher(status.type, status.topic),
    };
    if (settings.multiranger) {
      this.#ranger = {
        scan: node.publisher(scan.type, scan.topic),
        tf: node.publisher("tf2_msgs/msg/TFMessage", "/tf"),
      };
    }
    node.subscribeDated<Twist>({ ...setpoint, depth: DEPTH, delivery: "reliable" }, ({ message, sentAt }) => {
      const now = clock.steady();
      const time = sentAt > 0 && !clock.simulated ? Math.min(now, clock.toSteady(sentAt)) : now;
      this.#horizon = now - time > BACKLOG ? time + settings.delay : Infinity;
      this.#drone.send(message, time);
    });
    this.#offerServices();

    clock.every(TELEMETRY_PERIOD, () => {
      const now = clock.steady();
      for (const telemetry of this.#drone.advanceTo(Math.min(now, this.#horizon))) this.#publish(telemetry, now);
      this.#horizon = Infinity;
    });
    clock.every(LOOK_ROUND, this.#lookRound.bind(this));
    if (clock.simulated && !swarm) publishClock(node, [{ name: "", droneName: this.#name }]);
  }

  #offerServices(): void {
    const [node, drone] = [this.#node, this.#drone];
    for (const service of ["takeoff", "land", "notify_setpoints_stop", "arm"] as const) {
      const answer = ({ height = 0, duration }: { height?: number; duration?: Time }): object => {
        drone.call({ service, height, duration: duration ? toSeconds(duration) : 0 }, node.clock.steady());
        return {};
      };
      node.service(CRAZYSWARM_SERVICES[service], `/${this.#name}/${service}`, answer);
    }
    node.service("std_srvs/srv/Empty", `/${this.#name}/emergency`, () => {
      drone.firmware.isLocked = true;
      return {};
    });
    if (node.parameters.simulated_crazyflie.backend === "cflib") {
      node.service(TRIGGER, `/${this.#name}/${CFLIB_SERVICE}`, () => ({
        success: false,
        message: "The simulated drone has only this service's name, by which cflib is told from cpp.",
      }));
    }
    const sensing = this.#swarm ? `~/${this.#swarm.name}/set_sensing` : "~/set_sensing";
    node.service("std_srvs/srv/SetBool", sensing, ({ data }: { data: boolean }) => {
      drone.isSensing = data;
      return { success: true, message: `${node.parameters.crazyflie.sensing} is ${data ? "on" : "off"}.` };
    });
  }

  /** A simulated flight must not share a domain with a real one: its poses and commands would mix with the real ones. */
  #lookRound(): void {
    const node = this.#node;
    if (node.nodeNames().includes(REAL_SERVER)) {
      node.log.error(`crazyswarm2's ${REAL_SERVER} is running here. Stop it, or simulate in another ROS_DOMAIN_ID.`);
      this.#isReady = false;
      node.shutdown(1);
    } else if (!this.#isReady) {
      this.#isReady = true;
      // The launch file waits for this line.
      node.log.info(`Simulating /${this.#name}.`);
    }
  }

  #publish({ time, truth, mocap, flow, onboardPose, status, scan }: Telemetry, now: number): void {
    if (!this.#isReady) return;
    const publishers = this.#publishers;
    const header = toHeader(this.#node.clock.fromSteady(time), this.#node.parameters.frame);
    if (truth && (!this.#swarm || publishers.truth.subscribers > 0)) publishers.truth.publish({ header, pose: truth });
    if (truth) this.#swarm?.onTruth(truth);
    if (now - time > OLDEST_READING) return;
    if (mocap) this.#swarm?.onMocap(time, mocap);
    if (mocap) publishers.readings?.publish({ header, poses: [{ name: this.#name, pose: mocap }] });
    if (flow) publishers.readings?.publish({ header, ...flow });
    if (onboardPose) publishers.pose.publish({ header, pose: onboardPose });
    if (onboardPose) {
      const transform = { translation: onboardPose.position, rotation: onboardPose.orientation };
      this.#ranger?.tf.publish({ transforms: [{ header, child_frame_id: this.#name, transform }] });
    }
    if (scan) this.#ranger?.scan.publish({ ...scan, header: { ...header, frame_id: this.#name } });
    if (status) publishers.status.publish({ header, ...status, battery_voltage: BATTERY_VOLTS });
  }
}
