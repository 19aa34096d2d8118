import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import path from "node:path";
import { ROOT, start } from "../../support/ros.ts";

const ip = (command: string) => execFileSync("ip", command.split(" "), { stdio: "pipe" });
const unique = () => `bcbf-${process.pid}-${randomBytes(3).toString("hex")}`;
/** Shared memory would go round the links. Discovery may roam, since no namespace has a route out. */
const OVER_THE_LINKS = { ROS_AUTOMATIC_DISCOVERY_RANGE: "SUBNET", FASTDDS_BUILTIN_TRANSPORTS: "UDPv4" };

export function whyNoNamespaces(): string | undefined {
  if (process.getuid?.() !== 0) return "it needs root";
  if (!existsSync("/dev/net/tun")) return "there is no /dev/net/tun";
  const probe = unique();
  try {
    ip(`netns add ${probe}`);
    ip(`netns delete ${probe}`);
    return undefined;
  } catch (error) {
    return `ip netns failed: ${error.message}`;
  }
}

/**
 * A network namespace for each robot's computer, and one for the simulated world. A clean wire joins each robot to the
 * world, which forwards nothing. Robots reach each other only through relay.py. Nothing leads anywhere else.
 */
export class Network {
  readonly world = `${unique()}-world`;
  readonly robots: string[];
  relay;
  readonly #made: string[] = [];

  constructor(robots: number) {
    this.robots = Array.from({ length: robots }, (_, i) => this.world.replace("world", `robot${i}`));
  }

  async open({ delay, loss }) {
    for (const name of [this.world, ...this.robots]) {
      ip(`netns add ${name}`);
      this.#made.push(name);
      ip(`-n ${name} link set lo up`);
    }
    const raise = (namespace, device, address) => {
      ip(`-n ${namespace} address add ${address}/24 dev ${device}`);
      ip(`-n ${namespace} link set ${device} up`);
    };
    const ends = this.robots.map((robot, i) => {
      ip(`-n ${this.world} link add name wire${i} type veth peer name wire netns ${robot}`);
      raise(this.world, `wire${i}`, `10.77.${i}.1`);
      raise(robot, "wire", `10.77.${i}.2`);
      ip(`-n ${robot} tuntap add dev air mode tun`);
      raise(robot, "air", `10.78.0.${i + 1}`);
      return `${robot}=10.78.0.${i + 1}`;
    });
    this.relay = start("python3", [path.join(import.meta.dirname, "relay.py"), String(delay), String(loss), ...ends]);
    await this.relay.waitForLine("Relaying.");
  }

  startNode(namespace: string, name: string, args: string[]) {
    const script = path.join(ROOT, "dist/ros/bin", `${name}.js`);
    const command = ["netns", "exec", namespace, process.execPath, script, "--ros-args", ...args];
    return start("ip", command, { env: OVER_THE_LINKS });
  }

  tell(line: string) {
    this.relay.process.stdin.write(`${line}\n`);
  }

  close() {
    for (const name of this.#made.splice(0)) ip(`netns delete ${name}`);
  }
}
