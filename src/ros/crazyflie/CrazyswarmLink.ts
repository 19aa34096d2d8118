import type { DroneLink, DroneRequest } from "../../crazyflie/DroneLink.ts";
import type { Setpoint } from "../../crazyflie/setpoint.ts";
import type { Backend } from "../../crazyflie/specs.ts";
import { messageOf } from "../../input/InputError.ts";
import { toStamp } from "../../messages/stamps.ts";
import type { Client, RosNode } from "../runtime/RosNode.ts";
import type { Publisher } from "../runtime/Topics.ts";
import { CFLIB_SERVICE, CRAZYSWARM_SERVICES, crazyswarmTopics } from "./interfaces.ts";

type Service = DroneRequest["service"];

/** s. The next request waits no longer for an answer: in a landing, the firmware's watchdog is running. */
const ANSWER_TIMEOUT = 0.2;

/** One drone's setpoint topic and services on crazyswarm2's server. */
export class CrazyswarmLink implements DroneLink {
  /** Resolves once every request so far has been answered, or given up on. */
  answered = Promise.resolve();
  readonly #node: RosNode;
  readonly #name: string;
  readonly #setpoints: Publisher<Setpoint>;
  readonly #clients: Record<Service, Client<object, unknown>>;

  constructor(node: RosNode, name: string) {
    this.#node = node;
    this.#name = name;
    const { type, topic } = crazyswarmTopics(name).setpoint;
    this.#setpoints = node.publisher(type, topic);
    const client = (service: Service) => node.client(CRAZYSWARM_SERVICES[service], `/${name}/${service}`);
    this.#clients = {
      takeoff: client("takeoff"),
      land: client("land"),
      notify_setpoints_stop: client("notify_setpoints_stop"),
      arm: client("arm"),
    };
  }

  whyNotReady(): string | undefined {
    const missing = Object.entries(this.#clients).flatMap(([service, { available }]) => (available ? [] : [service]));
    if (missing.join() === "arm")
      return `/${this.#name}/arm is missing, as on crazyswarm2's sim backend, which ignores our setpoints`;
    if (missing.length > 0) return `crazyswarm2 does not offer /${this.#name}/${missing[0]}`;
    return this.#setpoints.subscribers > 0 ? undefined : `nothing listens to /${this.#name}/cmd_vel_legacy`;
  }

  apparentBackend(): Backend {
    return this.#node.serviceNames().includes(`/${this.#name}/${CFLIB_SERVICE}`) ? "cflib" : "cpp";
  }

  send(setpoint: Setpoint): void {
    this.#setpoints.publish(setpoint);
  }

  /** DDS keeps no order between services, so each request waits for the answer to the one before. */
  call(requests: readonly DroneRequest[]): void {
    for (const request of requests) {
      this.answered = this.answered.then(async () => {
        try {
          await this.#clients[request.service].call(fieldsOf(request), ANSWER_TIMEOUT);
        } catch (error) {
          this.#node.log.throttled(request.service, `${messageOf(error)}.`);
        }
      });
    }
  }
}

function fieldsOf(request: DroneRequest): object {
  if ("height" in request) return { group_mask: 0, height: request.height, duration: toStamp(request.duration) };
  return request.service === "arm" ? { arm: true } : { group_mask: 0, remain_valid_millisecs: 0 };
}
