import type { NamedPose } from "../../crazyflie/DroneSensors.ts";
import type { FlightState } from "../../crazyflie/FlightSequence.ts";
import { toArray, toVector, ZERO } from "../../geometry/vectors.ts";
import { InputError } from "../../input/InputError.ts";
import { toHeader } from "../../messages/stamps.ts";
import { ROS_TYPES } from "../../messages/types.ts";
import { TELEMETRY_PERIOD } from "../../simulation/crazyflie/SimulatedDrone.ts";
import type { SwarmEvent } from "../../simulation/crazyflie/SwarmLog.ts";
import { type Member, swarmMembers } from "../../simulation/crazyflie/swarmMembers.ts";
import { type Order, ORDER_PERIOD, SwarmOperator } from "../../simulation/crazyflie/SwarmOperator.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import { inNamespace } from "../topics/publishLockstep.ts";
import { BridgeClient } from "./BridgeClient.ts";
import { crazyswarmTopics, FLIGHT_STATUS } from "./interfaces.ts";
import { publishClock } from "./publishClock.ts";
import { SimulatedCrazyflieNode } from "./SimulatedCrazyflieNode.ts";

/**
 * The world of a simulated swarm: its drones, their one clock and mocap system, and an operator who has them swap
 * places. It tells no drone of another. With `simulated_swarm.report` it prints one SwarmEvent a line.
 */
export class SimulatedSwarmNode {
  readonly #node: RosNode;
  readonly #operator: SwarmOperator;
  readonly #states: (FlightState | undefined)[];
  readonly #positions: (readonly number[])[];
  /** Mocap's frames that have yet to be sent, by their times. */
  readonly #frames = new Map<number, NamedPose[]>();
  #hasMoved = false;

  constructor(node: RosNode) {
    const { parameters, clock } = node;
    if (!clock.simulated) throw new InputError("A simulated swarm keeps its own time: give every node use_sim_time.");
    const members = swarmMembers(parameters);
    this.#node = node;
    this.#states = members.map(() => undefined);
    this.#positions = members.map(({ settings }) => settings.start);
    this.#operator = new SwarmOperator(members, parameters);
    const obey = members.map((member, drone) => this.#add(member, drone));

    const { type, topic } = crazyswarmTopics("").poses;
    const mocap = node.publisher(type, topic, { bestEffort: true });
    clock.every(TELEMETRY_PERIOD, () => {
      for (const [time, poses] of this.#frames) mocap.publish({ header: toHeader(time, parameters.frame), poses });
      this.#frames.clear();
      if (this.#hasMoved) this.#report({ topic: "ground_truth", time: clock.now(), positions: this.#positions });
      this.#hasMoved = false;
    });
    clock.every(ORDER_PERIOD, () => {
      this.#operate().forEach((order, drone) => {
        obey[drone](order);
      });
    });
    publishClock(node, members);
  }

  /** Returns the function that gives this drone an order. */
  #add(member: Member, drone: number): (order: Order) => void {
    const node = this.#node;
    const { clock, parameters } = node;
    new SimulatedCrazyflieNode(node, {
      ...member,
      onTruth: ({ position }) => {
        this.#positions[drone] = toArray(position);
        this.#hasMoved = true;
      },
      onMocap: (time, pose) => {
        this.#frames.set(time, [...(this.#frames.get(time) ?? []), { name: member.droneName, pose }]);
      },
    });
    const status = { ...inNamespace(member.name, FLIGHT_STATUS), delivery: "latched", expected: true } as const;
    node.subscribe(status, ({ state, reason }: { state: FlightState; reason: string }) => {
      if (state !== this.#states[drone])
        this.#report({ topic: "flight_status", time: clock.now(), drone, state, reason });
      this.#states[drone] = state;
    });
    const bridge = new BridgeClient(node, member.name);
    const { type, topic } = inNamespace(member.name, {
      type: ROS_TYPES.PoseStamped,
      topic: parameters.command.goal_topic,
    });
    const goals = node.publisher(type, topic);
    return ({ goal, request }) => {
      const pose = goal && { position: toVector(goal), orientation: { ...ZERO, w: 1 } };
      if (pose) goals.publish({ header: toHeader(clock.now(), parameters.frame), pose });
      if (request) void bridge.ask(request);
    };
  }

  #operate(): Order[] {
    const [operator, states] = [this.#operator, this.#states];
    if (!states.every((state) => state !== undefined)) return [];
    const [time, before] = [this.#node.clock.now(), operator.swap];
    const orders = operator.step(time, states, this.#positions);
    if (operator.swap > before) this.#report({ topic: "swap", time, goals: operator.goals });
    return orders;
  }

  #report(event: SwarmEvent): void {
    if (this.#node.parameters.simulated_swarm.report) process.stdout.write(`${JSON.stringify(event)}\n`);
  }
}
