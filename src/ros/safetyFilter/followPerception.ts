import type { Context } from "../../messages/Context.ts";
import { borrowMessage } from "../../messages/decodeMessage.ts";
import { type PerceptionReader, perceptionReaders } from "../../messages/perception/PerceptionReader.ts";
import type { PerceptionMessage } from "../../messages/perception/types.ts";
import type { Perception } from "../../perception/Perception.ts";
import type { Pipeline } from "../../pipeline/Pipeline.ts";
import type { Diagnosis } from "../runtime/Diagnostics.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import { whenDue } from "../topics/whenDue.ts";

/** Gives the pipeline what each sensor of the `perception` block sees, and reports on each in /diagnostics. */
export function followPerception(node: RosNode, context: Context, pipeline: Pipeline): void {
  const { clock } = node;
  const { perception } = node.robot;
  if (!perception) return;
  perceptionReaders(context, node.parameters.perception).forEach((reader, sensor) => {
    const { name, topic, rosType: type } = reader;
    // Only the newest matters, and a queue of clouds would hold up the references.
    node.subscribeRaw({ type, topic, depth: 1, expected: true, typeParameter: `perception.${name}.type` }, (bytes) => {
      const message = borrowMessage(type, bytes) as PerceptionMessage;
      whenDue(clock, message.header, () => {
        const observation = reader.read(message, clock.steady());
        if (typeof observation === "string") return;
        pipeline.observe(observation);
      });
    });
    clock.onReset(() => {
      reader.reset();
    });
    node.diagnose(`perception ${name}`, () => diagnose(reader, perception, { sensor, time: clock.steady() }));
  });
}

function diagnose(reader: PerceptionReader, perception: Perception, when: { sensor: number; time: number }): Diagnosis {
  const { counts: values, fault } = reader;
  const refusal = fault === undefined ? [] : [`Its last message was refused: ${fault}.`];
  if (perception.isUnavailable(when.sensor, when)) {
    const stop = `The robot is stopped: ${perception.describeOutage(when.sensor, when.time)}.`;
    return { level: "error", message: [stop, ...refusal].join(" "), values };
  }
  return { level: fault === undefined ? "ok" : "warn", message: refusal.at(0) ?? "OK", values };
}
