import type { BeliefMessage } from "../types.ts";
import { CdrReader } from "./CdrReader.ts";
import { CdrWriter } from "./CdrWriter.ts";

/** The least that a string takes: its length. */
const STRING_BYTES = 4;

/** belief_cbf/Belief, to and from CDR. What a method returns is reused by its next call. */
export class BeliefCdr {
  readonly #reader = new CdrReader();
  readonly #writer = new CdrWriter();
  readonly #message: BeliefMessage & { mean: Float64Array; covariance: Float64Array } = {
    header: { stamp: { sec: 0, nanosec: 0 }, frame_id: "" },
    state_names: [],
    mean: new Float64Array(0),
    covariance: new Float64Array(0),
    last_measurement: { sec: 0, nanosec: 0 },
  };

  read(bytes: Buffer): BeliefMessage {
    const reader = this.#reader.open(bytes);
    const message = this.#message;
    reader.stamp(message.header.stamp);
    message.header.frame_id = reader.string(message.header.frame_id);
    message.state_names = readNames(reader, message.state_names);
    message.mean = reader.float64s(message.mean);
    message.covariance = reader.float64s(message.covariance);
    reader.stamp(message.last_measurement);
    return message;
  }

  write(message: BeliefMessage): Buffer {
    return writeBelief(this.#writer.begin(), message).end();
  }
}

/** A belief's fields, as a message of its own or inside another. */
export function writeBelief(writer: CdrWriter, belief: BeliefMessage): CdrWriter {
  writer.header(belief.header).strings(belief.state_names);
  return writer.float64s(belief.mean).float64s(belief.covariance).stamp(belief.last_measurement);
}

/** Gives back `last` itself unless the names differ, so that whoever remembers it can see the change. */
function readNames(reader: CdrReader, last: readonly string[]): readonly string[] {
  const length = reader.length(STRING_BYTES);
  let changed = length === last.length ? undefined : last.slice(0, length);
  for (let i = 0; i < length; i++) {
    const name = reader.string(last[i]);
    if (name !== last[i]) (changed ??= [...last])[i] = name;
  }
  return changed ?? last;
}
