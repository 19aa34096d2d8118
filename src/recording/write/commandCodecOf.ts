import type { Robot } from "../../config/buildRobot.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import { CommandCodec } from "../../messages/CommandCodec.ts";

/** A robot that is only simulated need not fit its `command.type`. Its commands are then plain vectors. */
export function commandCodecOf({ model, parameters: { frame, command } }: Robot): CommandCodec {
  const context = { model, frame, warn: () => undefined };
  try {
    return new CommandCodec(context, command);
  } catch (error) {
    if (!(error instanceof ParameterError)) throw error;
    return new CommandCodec(context, { type: "Float64MultiArray" });
  }
}
