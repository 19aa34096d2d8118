import type { Environment } from "../../setup/environment.ts";
import { packagePath } from "../../setup/paths.ts";

/** Whoever sets one of these has set Fast DDS up in their own way, perhaps without UDP. */
const CHOICES = [
  "ROS_DISCOVERY_SERVER",
  "ROS2_EASY_MODE",
  "FASTDDS_ENVIRONMENT_FILE",
  "FASTDDS_BUILTIN_TRANSPORTS",
  "FASTDDS_DEFAULT_PROFILES_FILE",
  "FASTRTPS_DEFAULT_PROFILES_FILE",
];
/** Later ones have Fast DDS 3, which renamed the variable. */
const WITH_FAST_DDS_2 = ["humble", "iron", "jazzy"];

/**
 * What to add to a node's environment so that Fast DDS has others send to it by UDP.
 *
 * When a process freezes for over a second, its publishers declare its shared-memory port dead, and delete and remake
 * it for each message. As it wakes they may delete the port that it has just opened, and it then waits there for ever.
 * All its subscriptions share that port, so subscribing afresh would not help.
 */
export function listenOnUdp(env: Environment, { takesClouds }: { takesClouds: boolean }): Environment {
  if (CHOICES.some((name) => env[name])) return {};
  // In this range ROS makes the socket itself, with a buffer that holds less of a cloud than shared memory does.
  const isLocal = env.ROS_AUTOMATIC_DISCOVERY_RANGE === "LOCALHOST" || env.ROS_LOCALHOST_ONLY === "1";
  if (takesClouds && isLocal) return {};
  const product = WITH_FAST_DDS_2.includes(env.ROS_DISTRO ?? "") ? "FASTRTPS" : "FASTDDS";
  return { [`${product}_DEFAULT_PROFILES_FILE`]: packagePath(`deps/fastdds${isLocal ? "-localhost" : ""}.xml`) };
}
