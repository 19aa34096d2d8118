import path from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { rosEnv, startRclpy } from "../../support/ros.ts";

const PATIENCE_MS = 80_000;
const PROFILE = path.join(import.meta.dirname, "announce-often.xml");
const QUICKLY_FOUND = { [`${rosEnv.ROS_DISTRO === "jazzy" ? "FASTRTPS" : "FASTDDS"}_DEFAULT_PROFILES_FILE`]: PROFILE };
const NOT_FINITE = ["NaN", "Infinity", "-Infinity"];
const encode = (_, value) => (typeof value === "number" && !Number.isFinite(value) ? String(value) : value);
const decode = (key, value) => (key !== "value" && NOT_FINITE.includes(value) ? Number(value) : value);

/** Tries `attempt` until it stops throwing. Only the lack of a result fails a test, never its speed. */
export async function eventually<T>(attempt: () => T | Promise<T>, pauseMs = 20): Promise<T> {
  for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(pauseMs)) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

/** A node on rclpy, which shares no code with ours. Types are named `package/Message`; fields left out are zero. */
export class RclpyClient {
  readonly #child = startRclpy([path.join(import.meta.dirname, "client.py")], { env: QUICKLY_FOUND });
  readonly #answers = new Map();
  readonly #inboxes = new Map();
  #nextId = 0;

  constructor() {
    createInterface({ input: this.#child.process.stdout }).on("line", (text) => {
      const line = JSON.parse(text, decode);
      if ("key" in line) this.#inboxes.get(line.key).push(line.message);
      else this.#answers.get(line.id)(line);
    });
  }

  async advertise(type: string, topic: string, qos: { best_effort?: boolean; latched?: boolean } = {}) {
    const key = this.#nextId++;
    await this.#ask("advertise", key, type, topic, qos);
    return {
      publish: (message) => this.#ask("publish", key, message),
      matched: (count = 1) =>
        eventually(async () => expect(await this.#ask("subscribers", key)).toBeGreaterThanOrEqual(count)),
    };
  }

  /** An array that grows as messages arrive. */
  async subscribe(type: string, topic: string, qos: { best_effort?: boolean; latched?: boolean } = {}) {
    const key = this.#nextId++;
    this.#inboxes.set(key, []);
    await this.#ask("subscribe", key, type, topic, qos);
    return this.#inboxes.get(key);
  }

  /** The full names of the nodes that publish a topic, and of those that subscribe to it. */
  ends(topic: string): Promise<{ from: string[]; to: string[] }> {
    return this.#ask("ends", topic);
  }

  call(type: string, name: string, request = {}) {
    return this.#ask("call", type, name, request);
  }

  async serialize(type: string, message): Promise<Buffer> {
    return Buffer.from(await this.#ask("serialize", type, message), "hex");
  }

  async getParameter(node: string, name: string) {
    const { values } = await this.call("rcl_interfaces/srv/GetParameters", `${node}/get_parameters`, { names: [name] });
    const field = { 1: "bool_value", 3: "double_value", 4: "string_value", 8: "double_array_value" }[values[0].type];
    return values[0][field];
  }

  /** `value` is an rcl_interfaces/ParameterValue, or a number for a double. */
  async setParameter(node: string, name: string, value) {
    const parameters = [{ name, value: typeof value === "number" ? { type: 3, double_value: value } : value }];
    const { results } = await this.call("rcl_interfaces/srv/SetParameters", `${node}/set_parameters`, { parameters });
    return results[0];
  }

  async #ask(method: string, ...args) {
    const id = this.#nextId++;
    const answered = new Promise<{ result?; error? }>((resolve) => this.#answers.set(id, resolve));
    this.#child.process.stdin.write(`${JSON.stringify({ id, method, arguments: args }, encode)}\n`);
    const died = this.#child.exited.then(() => ({ result: undefined, error: this.#child.stderr || "it ended" }));
    const { result, error } = await Promise.race([answered, died]);
    if (error) throw new Error(`rclpy could not ${method}: ${error}`);
    return result;
  }
}
