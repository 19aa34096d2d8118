import path from "node:path";
import { METHODS } from "../../filter/methods.ts";
import { RigidTransform } from "../../geometry/RigidTransform.ts";
import { toArray } from "../../geometry/vectors.ts";
import { InputError, messageOf } from "../../input/InputError.ts";
import { toSeconds } from "../../messages/stamps.ts";
import type { PoseStamped } from "../../messages/types.ts";
import type { Frame } from "../../report/player/format.ts";
import type { Controls, Order } from "../../report/player/live.ts";
import { Referee, type TruePlace } from "../../simulation/world/Referee.ts";
import { GROUND_TRUTH } from "../crazyflie/interfaces.ts";
import { monotonic } from "../runtime/Clock.ts";
import { type ParameterValueMessage, toValueMessage } from "../runtime/parameterValues.ts";
import type { Client, RosNode } from "../runtime/RosNode.ts";
import { SWITCH } from "./offerSwitch.ts";
import { basePilot, DronePilot, type Pilot } from "./pilots.ts";
import { Sticks } from "./Sticks.ts";
import { tell } from "./tell.ts";
import type { Insight } from "./watchRobot.ts";

/** s between commands. */
const PERIOD = 0.04;
/** s for which a crash is shown to go on. */
const AFTERMATH = 0.2;
const TRUTHS_KEPT = 30;

type DeltaClient = Client<
  { parameters: { name: string; value: ParameterValueMessage }[] },
  { result: { successful: boolean; reason: string } }
>;

/**
 * Carries out a browser's orders on the simulated robot of its namespace, and says when that has crashed. The orders come
 * from the process that started it, and it does nothing until it hears the simulator's true pose.
 */
export class Cockpit {
  readonly #node: RosNode;
  readonly #pilot: Pilot;
  readonly #sticks = new Sticks();
  readonly #referee: Referee;
  readonly #others = new Map<string, readonly number[]>();
  readonly #switch: Client<{ data: boolean }, { success: boolean; message: string }>;
  readonly #tuning: DeltaClient;
  readonly #controls: Controls;
  /** The last few, so that a belief is shown beside the truth of its own moment. Empty until the robot has been heard. */
  #truths: { stamp: number; truth: Frame["truth"] }[] = [];
  #hasFlown = false;
  #hasCrashed = false;
  #told = "";

  constructor(node: RosNode) {
    const { parameters, clock, robot } = node;
    if (!clock.simulated || !process.connected) throw new InputError("Only `bcbf fly --view` starts this node.");
    const { delta, delta_over, method } = parameters.safety;
    const isDrone = robot.model.dimensions === 3;
    const peers = parameters.peers.topics.map((topic) => path.posix.dirname(node.resolve(topic)));
    this.#node = node;
    this.#pilot = isDrone ? new DronePilot(node, parameters.simulated_swarm.names.length > 1) : basePilot(node);
    this.#referee = new Referee(parameters);
    this.#switch = node.client(SWITCH.type, SWITCH.name);
    this.#tuning = node.client("rcl_interfaces/srv/SetParametersAtomically", "safety_filter/set_parameters_atomically");
    this.#controls = {
      robot: isDrone ? "drone" : "base",
      phase: "starting",
      isTaken: false,
      isFilterOn: METHODS[method].guards,
      delta,
      deltaOver: delta_over,
      note: "",
    };

    node.subscribe({ ...GROUND_TRUTH, depth: TRUTHS_KEPT }, ({ header, pose }: PoseStamped) => {
      const position = toArray(pose.position).slice(0, robot.model.dimensions);
      const place = { position, heading: new RigidTransform(pose.position, pose.orientation).angles.z };
      const truth = { ...place, clearance: this.#judge(place) };
      this.#truths = [...this.#truths.slice(1 - TRUTHS_KEPT), { stamp: toSeconds(header.stamp), truth }];
    });
    for (const namespace of peers.filter((each) => each !== node.namespace && each !== "/")) {
      const topic = `${namespace}/${GROUND_TRUTH.topic}`;
      node.subscribe({ ...GROUND_TRUTH, topic, depth: 1 }, ({ pose }: PoseStamped) => {
        this.#others.set(namespace.slice(1), toArray(pose.position));
      });
    }
    process.on("message", (order: Order) => {
      this.#obey(order).catch((error: unknown) => (this.#controls.note = messageOf(error)));
    });
    clock.every(PERIOD, this.#step.bind(this));
  }

  insight(stamp: number): ReturnType<Insight> {
    const then = this.#truths.find((each) => each.stamp >= stamp) ?? this.#truths.at(-1);
    return { truth: then?.truth, isUnfiltered: !this.#controls.isFilterOn };
  }

  async #obey(order: Order): Promise<void> {
    if (this.#truths.length === 0) return;
    if (order.kind === "sticks") this.#sticks.move(order.axes, monotonic());
    else if (order.kind === "hand_back") this.#sticks.handBack();
    else if (order.kind === "delta") await this.#setDelta(order.delta);
    else if (order.kind === "filter") await this.#setFilter(order.isOn);
  }

  async #setDelta(delta: number): Promise<void> {
    const { result } = await this.#tuning.call({
      parameters: [{ name: "safety.delta", value: toValueMessage(delta) }],
    });
    if (!result.successful) throw new InputError(result.reason);
    Object.assign(this.#controls, { delta, note: "" });
  }

  async #setFilter(isFilterOn: boolean): Promise<void> {
    if (!METHODS[this.#node.parameters.safety.method].guards) {
      throw new InputError("There is no filter to switch on: safety.method is none.");
    }
    const { success, message } = await this.#switch.call({ data: isFilterOn });
    if (!success) throw new InputError(message);
    Object.assign(this.#controls, { isFilterOn, note: "" });
  }

  #step(): void {
    if (this.#truths.length === 0) return;
    if (this.#controls.phase !== "starting" || (this.#switch.available && this.#tuning.available)) {
      if (this.#sticks.isTaken) this.#pilot.steer(this.#sticks.axesAt(monotonic()));
      else this.#pilot.followScript();
      this.#setFlightState();
    }
    this.#controls.isTaken = this.#sticks.isTaken;
    const told = JSON.stringify(this.#controls);
    if (told !== this.#told) tell({ topic: "controls", controls: this.#controls });
    this.#told = told;
  }

  #setFlightState(): void {
    const { state = "flying", reason = "" } = this.#pilot.flight ?? {};
    if (this.#hasCrashed) return;
    this.#hasFlown ||= state !== "grounded";
    if (state === "flying") this.#controls.phase = "running";
    else if (state === "taking_off") this.#controls.phase = "taking_off";
    else if (this.#hasFlown) {
      Object.assign(this.#controls, { phase: state === "grounded" ? "landed" : "landing", note: `Cause: ${reason}.` });
    }
  }

  /** Gives the clearance. Takeoff and landing pass through the bottom of the safe set, so they are not judged. */
  #judge(place: TruePlace): number | undefined {
    if (!["running", "crashed"].includes(this.#controls.phase)) return undefined;
    const { clearance, verdict } = this.#referee.judge(place, this.#others);
    if (clearance < 0 && !this.#hasCrashed) {
      this.#hasCrashed = true;
      this.#node.clock.after(AFTERMATH, () => Object.assign(this.#controls, { phase: "crashed", note: verdict }));
    }
    return clearance;
  }
}
