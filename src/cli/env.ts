import { onLoopback, requestedDomain } from "../setup/domain.ts";
import { ensureRos } from "../setup/ensureRos.ts";
import { type Environment, removeNpmPaths } from "../setup/environment.ts";
import { isRosSourced } from "../setup/Ros.ts";
import { formatAssignment } from "../setup/shell.ts";

/** The ROS environment in which to join the user's nodes, set up first if need be. */
export async function joiningEnvironment(): Promise<Environment> {
  process.env.PATH = removeNpmPaths(process.env.PATH);
  const domain = requestedDomain();
  let env = await ensureRos();
  if (domain !== undefined) env = onLoopback(env, domain);
  // Someone with a ROS of their own may be talking to a robot, and so may someone who has chosen a range.
  else if (!isRosSourced()) env.ROS_AUTOMATIC_DISCOVERY_RANGE ??= "LOCALHOST";
  return env;
}

/** Prints the shell commands that join the ROS environment of `bcbf fly`. */
export async function printEnvironment(): Promise<void> {
  for (const [name, value] of Object.entries(await joiningEnvironment())) {
    if (value !== process.env[name]) process.stdout.write(`${formatAssignment(name, value)}\n`);
  }
}
