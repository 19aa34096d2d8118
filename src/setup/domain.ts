import { randomInt } from "node:crypto";
import { closeSync, existsSync, mkdirSync, openSync, readFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import { InputError } from "../input/InputError.ts";
import type { Environment } from "./environment.ts";
import { tryLock } from "./lock.ts";
import { packagePath } from "./paths.ts";
import { SetupError } from "./SetupError.ts";

const MAX_DOMAIN_ID = 232;
/** Users tend to choose low IDs, and the ports of higher ones are in Linux's ephemeral range. */
const CLAIMABLE = { first: 50, count: 52 };
/** DDS gives each domain a block of UDP ports. */
const PORTS = { first: 7400, perDomain: 250 };

/** A copy of `env` in which ROS uses `domain` and talks to this machine only, so that it cannot reach a real robot. */
export function onLoopback(env: Environment, domain: number): Environment {
  const { ways_out: networkVariables } = JSON.parse(readFileSync(packagePath("launch/loopback.json"), "utf8")) as {
    ways_out: string[];
  };
  return {
    ...env,
    ...Object.fromEntries(networkVariables.map((name) => [name, undefined])),
    ROS_DOMAIN_ID: String(domain),
    ROS_AUTOMATIC_DISCOVERY_RANGE: "LOCALHOST",
    // Humble knows only this older switch, and later distributions warn about it.
    ROS_LOCALHOST_ONLY: env.ROS_DISTRO === "humble" ? "1" : undefined,
    // Zenoh goes through a router, and heeds no discovery range.
    RMW_IMPLEMENTATION: env.RMW_IMPLEMENTATION?.includes("zenoh") ? undefined : env.RMW_IMPLEMENTATION,
  };
}

/** The domain in BCBF_DOMAIN_ID, if that is set. */
export function requestedDomain(): number | undefined {
  const text = process.env.BCBF_DOMAIN_ID?.trim();
  if (!text) return undefined;
  if (!/^\d+$/.test(text) || Number(text) > MAX_DOMAIN_ID) {
    throw new InputError(`BCBF_DOMAIN_ID must be a whole number from 0 to ${MAX_DOMAIN_ID}, not "${text}".`);
  }
  return Number(text);
}

/** A domain that nothing on this machine uses. It is ours until `release` is called or the process ends. */
export function claimDomain(): { domain: number; release: () => void } {
  const directory = path.join(os.tmpdir(), `belief-cbf-domains-${process.getuid?.() ?? "user"}`);
  mkdirSync(directory, { recursive: true, mode: 0o700 });
  const busy = findDomainsInUse();
  const start = randomInt(CLAIMABLE.count);
  for (let offset = 0; offset < CLAIMABLE.count; offset++) {
    const domain = CLAIMABLE.first + ((start + offset) % CLAIMABLE.count);
    if (busy.has(domain)) continue;
    const lock = openSync(path.join(directory, String(domain)), "a");
    const release = (): void => {
      closeSync(lock);
    };
    if (tryLock(lock)) return { domain, release };
    release();
  }
  throw new SetupError("Every ROS domain that we may choose is in use. Name one in BCBF_DOMAIN_ID.");
}

/** The domains with a port open on this machine. A real drone's server would be among them. */
function findDomainsInUse(): Set<number> {
  const sockets = existsSync("/proc/net/udp") ? readFileSync("/proc/net/udp", "utf8") : "";
  const ports = [...sockets.matchAll(/^ *\d+: \w+:(\w+)/gm)].map((match) => parseInt(match[1], 16));
  return new Set(ports.map((port) => Math.floor((port - PORTS.first) / PORTS.perDomain)));
}
