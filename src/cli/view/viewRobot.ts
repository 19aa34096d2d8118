import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { createInterface } from "node:readline";
import { readParameterFile } from "../../config/readParameterFile.ts";
import { readSections } from "../../config/yaml/readSections.ts";
import { InputError } from "../../input/InputError.ts";
import { parametersShownBy, toRules } from "../../ros/runtime/parameterValues.ts";
import type { Finding } from "../../ros/view/findFilter.ts";
import type { News } from "../../ros/view/tell.ts";
import type { Environment } from "../../setup/environment.ts";
import { whyNoPrivateRos } from "../../setup/Ros.ts";
import { joiningEnvironment } from "../env.ts";
import { Feed } from "./Feed.ts";
import { livePage, showPage } from "./showPage.ts";
import type { ViewOptions } from "./options.ts";
import { packagePath } from "../../setup/paths.ts";

/** ms after which the user is told what to check. */
const PATIENCE = 10_000;

/** Shows a running filter. The page's server takes no orders, and the node behind it can only listen. */
export async function viewRobot(options: ViewOptions): Promise<number> {
  const { config, robot } = options;
  const whyNoRos = whyNoPrivateRos();
  if (whyNoRos !== undefined) throw new InputError(`Watching a robot needs ROS 2. ${whyNoRos}`);
  // A file that cannot be read is refused before the search, which may be long.
  if (config !== undefined) readSections(config);
  const env = { ...(await joiningEnvironment()), RCUTILS_LOGGING_USE_STDOUT: "0" };
  const { chosen, parameters } = await find(env, robot === undefined ? undefined : path.posix.resolve("/", robot));
  const rules = config === undefined ? parameters : rulesFrom(config, chosen.namespace, parameters);
  if (!rules) throw new InputError(`${chosen.node} does not tell its parameters. Name its file with --config.`);
  const rosArguments = [
    ...["--ros-args", "--disable-rosout-logs", "-r", `__ns:=${chosen.namespace}`],
    ...rules.flatMap((rule) => ["-p", rule]),
  ];

  console.log(`Watching ${chosen.node}. Nothing is sent to the robot.`);
  const feed = new Feed();
  return showPage({ page: livePage(`Belief CBF: ${chosen.node}`), feed }, options, async (stopped) => {
    const viewer = start("viewer", rosArguments, env, (news) => {
      feed.add(news as News);
    });
    const closed = once(viewer, "close");
    const hasDied = await Promise.race([stopped.then(() => false), closed.then(() => true)]);
    viewer.kill();
    await closed;
    if (hasDied) console.error(`The viewer's node has ended.${config === undefined ? " Try --config FILE." : ""}`);
    return hasDied ? 1 : 0;
  });
}

/** What the filter would list if it ran on this file. Only the running filter knows which clock it is on. */
function rulesFrom(file: string, namespace: string, running: readonly string[] = []): string[] {
  const written = toRules(parametersShownBy("safety_filter", readParameterFile(file, { namespace })));
  return [...written, ...running.filter((rule) => rule.startsWith("use_sim_time:="))];
}

async function find(env: Environment, namespace?: string): Promise<Finding & Required<Pick<Finding, "chosen">>> {
  console.log(`Looking for a safety filter in ROS domain ${env.ROS_DOMAIN_ID ?? "0"}.`);
  const advice = setTimeout(() => {
    console.log(
      "None yet. Is it running? Check ROS_DOMAIN_ID, and for another computer ROS_AUTOMATIC_DISCOVERY_RANGE.",
    );
  }, PATIENCE);
  const findings: Finding[] = [];
  const finder = start("find_filter", namespace ? [namespace] : [], env, (line) => findings.push(line as Finding));
  await once(finder, "close");
  clearTimeout(advice);
  const finding = findings.at(0);
  if (!finding) throw new InputError("ROS 2 could not be searched for a filter.");
  const { chosen, filters } = finding;
  if (chosen) return { ...finding, chosen };
  const trouble = namespace ? `No filter runs in ${namespace}.` : "Several filters are running.";
  throw new InputError(`${trouble} Choose with --robot: ${filters.map((filter) => filter.namespace).join(", ")}.`);
}

function start(name: string, args: string[], env: Environment, hear: (line: unknown) => void): ChildProcess {
  const scripts = ["--import", packagePath("dist/cli/fly/leaveWithParent.js"), packagePath("dist/ros/bin", name)];
  const child = spawn(process.execPath, [...scripts, ...args], {
    env,
    stdio: ["ignore", "pipe", "inherit", "ipc"],
    detached: true,
  });
  if (!child.stdout) throw new Error(`${name} has no output.`);
  createInterface(child.stdout).on("line", (line) => {
    if (/^\{.*\}$/s.test(line)) hear(JSON.parse(line));
  });
  return child;
}
