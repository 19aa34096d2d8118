import type { FlightState } from "../../crazyflie/FlightSequence.ts";
import { toVector, ZERO } from "../../geometry/vectors.ts";
import { toHeader } from "../../messages/stamps.ts";
import { ROS_TYPES, type TwistStamped } from "../../messages/types.ts";
import { DRIVE_KEY, vandalOf } from "../../simulation/base/vandalOf.ts";
import { ScriptedOperator } from "../../simulation/crazyflie/ScriptedOperator.ts";
import { Vandal } from "../../simulation/pilots/Vandal.ts";
import type { Axes } from "../../report/player/live.ts";
import { baseInputs, droneVelocity } from "./Sticks.ts";
import { BridgeClient } from "../crazyflie/BridgeClient.ts";
import { commandPublisher } from "../crazyflie/commandPublisher.ts";
import { FLIGHT_STATUS } from "../crazyflie/interfaces.ts";
import type { RosNode } from "../runtime/RosNode.ts";

/** Where a swarm's operator sends the goals of the drone that a browser may take over. */
export const SCRIPTED_GOAL = "scripted_goal";

/** Commands one kind of simulated robot, by the sticks or by its script. */
export interface Pilot {
  /** Of a drone. */
  readonly flight?: { state: FlightState; reason: string };
  steer(axes: Axes): void;
  followScript(): void;
}

export function basePilot(node: RosNode): Pilot {
  const { parameters, clock } = node;
  const { model } = node.robot;
  const publish = commandPublisher(node, model, parameters.command.reference_topic);
  const inputsFor = baseInputs(model);
  const vandal = new Vandal(model, vandalOf(parameters));
  vandal.restart(DRIVE_KEY);
  let start: number | undefined;
  return {
    steer: (axes) => {
      publish(inputsFor(axes));
    },
    followScript: () => {
      start ??= clock.steady();
      publish(vandal.reference(clock.steady() - start));
    },
  };
}

export class DronePilot implements Pilot {
  flight: { state: FlightState; reason: string } = { state: "grounded", reason: "" };
  readonly #node: RosNode;
  readonly #bridge: BridgeClient;
  readonly #script: ScriptedOperator;
  readonly #publishInput: (input: ArrayLike<number>) => void;
  readonly #publishVelocity: (velocity: number[]) => void;
  /** In a swarm, the script is that of the swarm's operator. */
  readonly #passGoalOn: (() => void) | undefined;
  #hasStatus = false;

  constructor(node: RosNode, isInSwarm: boolean) {
    const { parameters, clock } = node;
    const { command, frame, scripted_operator } = parameters;
    this.#node = node;
    this.#bridge = new BridgeClient(node);
    this.#script = new ScriptedOperator({ ...scripted_operator, duration: Infinity });
    this.#publishInput = commandPublisher(node, node.robot.model, command.reference_topic);
    const velocities = node.publisher<TwistStamped>(ROS_TYPES.TwistStamped, command.velocity_topic);
    this.#publishVelocity = (velocity) => {
      velocities.publish({
        header: toHeader(clock.now(), frame),
        twist: { linear: toVector(velocity), angular: ZERO },
      });
    };
    if (isInSwarm) this.#passGoalOn = goalRelay(node);
    node.subscribe({ ...FLIGHT_STATUS, delivery: "latched" }, ({ state, reason }: DronePilot["flight"]) => {
      this.flight = { state, reason };
      this.#hasStatus = true;
    });
  }

  steer(axes: Axes): void {
    if (this.flight.state === "flying") this.#publishVelocity(droneVelocity(axes));
    else this.followScript();
  }

  followScript(): void {
    if (this.#passGoalOn) this.#passGoalOn();
    else if (this.#hasStatus) {
      const { reference, request } = this.#script.step(this.#node.clock.steady(), this.flight.state);
      if (reference) this.#publishInput(reference);
      if (request) void this.#bridge.ask(request);
    }
  }
}

/** Gives the function that passes the newest scripted goal on to the filter, once. */
function goalRelay(node: RosNode): () => void {
  const goals = node.publisher(ROS_TYPES.PoseStamped, node.parameters.command.goal_topic);
  let goal: Buffer | undefined;
  node.subscribeRaw({ type: ROS_TYPES.PoseStamped, topic: SCRIPTED_GOAL, depth: 1 }, (bytes) => {
    goal = Buffer.from(bytes);
  });
  return () => {
    if (goal) goals.publish(goal);
    goal = undefined;
  };
}
