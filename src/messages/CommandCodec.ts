import { COMMAND_FIELDS, type CommandField, type CommandType } from "../config/schema/sensorTopic.ts";
import { toArray, toVector } from "../geometry/vectors.ts";
import { ParameterError } from "../input/ParameterError.ts";
import type { Context } from "./Context.ts";
import { actsAlongWorldAxes, statesByField } from "./fields.ts";
import { isSameFrame, noTransform } from "./TransformBuffer.ts";
import { type CommandMessage, type Header, ROS_TYPES, type Twist, vectorOf } from "./types.ts";

const INPUT_NAMES: Record<CommandField, RegExp> = {
  "linear.x": /^([avu]_?x|[av]|speed)$/,
  "linear.y": /^[avu]_?y$/,
  "linear.z": /^[avu]_?z$/,
  "angular.x": /^((w|omega)_?x|roll_rate)$/,
  "angular.y": /^((w|omega)_?y|pitch_rate)$/,
  "angular.z": /^((w|omega)(_?z)?|yaw_rate)$/,
};

type CommandContext = Pick<Context, "model" | "frame" | "warn"> & Partial<Pick<Context, "transforms">>;

/** Turns command messages into the model's inputs, and back. Nothing but those inputs gets through. */
export class CommandCodec {
  readonly rosType: string;
  /** For each input, its place among `COMMAND_FIELDS`; or in the data of a plain vector. */
  readonly components: readonly number[];
  /** Accelerations and a drone's velocities that no heading turns are in the world frame. Others are in the body's. */
  readonly isInWorldFrame: boolean;
  readonly #context: CommandContext;
  readonly #type: CommandType;

  constructor(context: CommandContext, { type, fields }: { type: CommandType; fields?: readonly CommandField[] }) {
    const { spec, inputNames } = context.model;
    if (type === "Float64MultiArray" && fields) {
      throw new ParameterError("command.fields", `${type} is a plain vector, with no fields to choose.`);
    }
    this.rosType = ROS_TYPES[type];
    this.components = type === "Float64MultiArray" ? [...inputNames.keys()] : chooseComponents(inputNames, fields);
    const hasHeading = statesByField(spec).yaw !== undefined;
    const horizontal = inputNames.filter((_, i) => this.components[i] < COMMAND_FIELDS.indexOf("linear.z"));
    const ignoresHeading = hasHeading && actsAlongWorldAxes(spec, horizontal);
    const isTwist = type === "Twist" || type === "TwistStamped";
    // Autopilots take a Twist along the world's axes, but no ground base does.
    const flies = this.components.includes(COMMAND_FIELDS.indexOf("linear.z"));
    if (ignoresHeading && isTwist && !flies) {
      throw new ParameterError(
        "command.type",
        `a ${type} is in the robot's own frame, but the model takes ${horizontal.join(", ")} along the world's axes. ` +
          "Turn them by the heading in model.dynamics, or set command.type to Float64MultiArray.",
      );
    }
    this.isInWorldFrame = isTwist ? ignoresHeading : type === "AccelStamped" && (!hasHeading || ignoresHeading);
    this.#context = context;
    this.#type = type;
  }

  /** False if the message was dropped; `input` is then as it was. */
  read(message: CommandMessage, input: Float64Array, now: number): boolean {
    const values = this.#valuesOf(message, now);
    if (typeof values === "string" || !values.every(Number.isFinite)) {
      const reason = typeof values === "string" ? values : "it is not finite";
      this.#context.warn("command", `A command was dropped: ${reason}.`);
      return false;
    }
    const extra = values.findIndex((value, i) => Math.abs(value) > 1e-9 && !this.components.includes(i));
    if (extra >= 0) {
      this.#context.warn(
        "command_component",
        `A command has ${COMMAND_FIELDS[extra]}, which is no input of the model. It cannot be checked, so it is left out.`,
      );
    }
    this.components.forEach((component, i) => (input[i] = values[component]));
    return true;
  }

  write(input: ArrayLike<number>, header: Header): CommandMessage {
    if (this.#type === "Float64MultiArray") return { layout: { dim: [], data_offset: 0 }, data: Array.from(input) };
    const values = COMMAND_FIELDS.map(() => 0);
    this.components.forEach((component, i) => (values[component] = input[i]));
    const twist = { linear: toVector(values), angular: toVector(values.slice(3)) };
    if (this.#type === "Twist") return twist;
    return this.#type === "TwistStamped" ? { header, twist } : { header, accel: twist };
  }

  #valuesOf(message: CommandMessage, now: number): number[] | string {
    if ("accel" in message) return this.#inModelFrame(message.header, message.accel, now);
    if ("twist" in message) return this.#inModelFrame(message.header, message.twist, now);
    if (!("data" in message)) return flatten(message);
    const { inputNames } = this.#context.model;
    const values = vectorOf(message);
    if (values.length === inputNames.length) return Array.from(values);
    return `it has ${values.length} values, and the inputs are ${inputNames.join(", ")}`;
  }

  #inModelFrame(header: Header, command: Twist, now: number): number[] | string {
    const { frame, transforms } = this.#context;
    if (!this.isInWorldFrame || isSameFrame(frame, header.frame_id)) return flatten(command);
    const toWorld = transforms?.forHeader(frame, header, now);
    if (!toWorld) return noTransform(frame, header.frame_id);
    // A yaw rate stays one, however the drone is tilted.
    const angular = this.#type === "AccelStamped" ? toWorld.rotate(command.angular) : command.angular;
    return flatten({ linear: toWorld.rotate(command.linear), angular });
  }
}

function flatten({ linear, angular }: Twist): number[] {
  return [...toArray(linear), ...toArray(angular)];
}

function chooseComponents(inputs: readonly string[], fields: readonly CommandField[] | undefined): number[] {
  const chosen = fields ?? inputs.flatMap((name) => COMMAND_FIELDS.filter((field) => INPUT_NAMES[field].test(name)));
  if (chosen.length !== inputs.length || new Set(chosen).size !== chosen.length) {
    throw new ParameterError(
      "command.fields",
      `expected a different one of ${COMMAND_FIELDS.join(", ")} for each of the inputs ${inputs.join(", ")}. ` +
        "Or set command.type to Float64MultiArray.",
    );
  }
  return chosen.map((field) => COMMAND_FIELDS.indexOf(field));
}
