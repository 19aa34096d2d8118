import { safetySchema } from "../../config/schema/safety.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import type { Supervisor } from "../../filter/Supervisor.ts";
import type { RosNode } from "../runtime/RosNode.ts";

/** The filter is compiled for its method and strategy, and the other nodes have counted on its rate. */
const FIXED = ["method", "look_ahead", "rate"];
const BLOCK = "safety.";

/** Lets `ros2 param set` change δ and the other settings of the `safety` block. */
export function allowTuning(node: RosNode, filter: Supervisor): void {
  const keys = Object.keys(node.parameters.safety).filter((key) => !FIXED.includes(key));
  node.allowChanges(
    keys.map((key) => BLOCK + key),
    (changes) => {
      const changed = Object.fromEntries([...changes].map(([name, value]) => [name.slice(BLOCK.length), value]));
      const { data, error } = safetySchema
        .required({ delta: true, delta_over: true, measurement_timeout: true })
        .safeParse({ ...filter.settings, ...changed });
      if (error) throw new ParameterError(BLOCK + String(error.issues[0].path[0]), error.issues[0].message);
      filter.configure(data);
    },
  );
}
