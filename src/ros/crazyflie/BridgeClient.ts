import type { Answer } from "../../crazyflie/Bridge.ts";
import { messageOf } from "../../input/InputError.ts";
import type { Client, RosNode } from "../runtime/RosNode.ts";
import { TRIGGER } from "./interfaces.ts";

/** Asks the bridge in this namespace, or in one below it, to take off or to land, and logs a refusal. */
export class BridgeClient {
  readonly #node: RosNode;
  readonly #clients: Record<"takeoff" | "land", Client<object, Answer>>;

  constructor(node: RosNode, namespace?: string) {
    const bridge = namespace === undefined ? "crazyflie_bridge" : `${namespace}/crazyflie_bridge`;
    this.#node = node;
    this.#clients = {
      takeoff: node.client(TRIGGER, `${bridge}/takeoff`),
      land: node.client(TRIGGER, `${bridge}/land`),
    };
  }

  async ask(request: "takeoff" | "land"): Promise<void> {
    const { log } = this.#node;
    try {
      const { success, message } = await this.#clients[request].call({});
      if (!success) log.throttled(message.replace(/[\d.]/g, ""), message);
    } catch (error) {
      log.throttled(request, `${messageOf(error)}.`);
    }
  }
}
