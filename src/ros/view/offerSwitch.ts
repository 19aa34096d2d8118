import { InputError } from "../../input/InputError.ts";
import { GROUND_TRUTH } from "../crazyflie/interfaces.ts";
import type { RosNode } from "../runtime/RosNode.ts";

export const SWITCH = { type: "std_srvs/srv/SetBool", name: "switch_simulated_filter" };

/** Lets the filter of a simulated robot be switched off and on. `safety_filter`, which real robots run, has no such service. */
export function offerSwitch(node: RosNode): void {
  if (!node.clock.simulated) throw new InputError("Only the filter of a simulated robot can be switched off.");
  let isSimulated = false;
  node.subscribeRaw({ ...GROUND_TRUTH, depth: 1 }, () => (isSimulated = true));
  node.service(SWITCH.type, SWITCH.name, ({ data }: { data: boolean }) => {
    if (isSimulated) node.robot.supervisor.setSwitchedOff(!data);
    return { success: isSimulated, message: isSimulated ? "" : "No simulated robot has been heard yet." };
  });
}
