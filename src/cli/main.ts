#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { Command, CommanderError, Option } from "commander";
import { InputError } from "../input/InputError.ts";
import { packagePath } from "../setup/paths.ts";
import type { ReplayFlags } from "./replay.ts";
import type { FlyOptions } from "./fly/fly.ts";
import type { SimulateOptions } from "./simulate.ts";
import { parseEpsilon, type StudyOptions, wholeNumber, withStudyOptions } from "./simulation/options.ts";
import { type ViewOptions, withPageOptions } from "./view/options.ts";

const BAD_INPUT = 2;
/** In the shipped room, more than this can shut one another into a corner. */
const MOST_DRONES = 6;
const { version } = JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as { version: string };

// Each command imports its code inside its action, so that --help answers at once.
const program = new Command("bcbf")
  .description("A safety filter for robots that do not know exactly where they are.")
  .version(version)
  .showHelpAfterError("Add --help for usage.")
  .exitOverride();

withPageOptions(program.command("fly"))
  .description("fly a simulated Crazyflie through the real nodes, against an operator who tries to leave the room")
  .addOption(
    new Option("--robot <kind>", "ground drives a base by its lidar instead")
      .choices(["drone", "ground"])
      .default("drone"),
  )
  .addOption(new Option("--sensing <kind>", "what the drone senses by").choices(["mocap", "flow"]).default("mocap"))
  .addOption(new Option("--config <file>", "a parameter file of your own, in place of --sensing").conflicts("sensing"))
  .option("--drones <n>", `fly a swarm of 2 to ${MOST_DRONES}, which swap places`, wholeNumber(2, MOST_DRONES))
  .addOption(new Option("--view", "watch in a browser and take the controls, until Ctrl-C").conflicts("plot"))
  .option("--no-filter", "pass the operator's commands on unchecked")
  .option("--plot <file>", "where to write the plot", "flight.svg")
  .option("--record <file>", "write all topics as a ROS 2 bag, FILE.mcap")
  .action(async (options: FlyOptions, command: Command) => {
    if (options.robot === "ground" && command.getOptionValueSource("sensing") === "cli") {
      throw new InputError("--sensing is for the drone. The ground robot senses as its file says: see --config.");
    }
    if (options.robot === "ground" && options.drones) throw new InputError("--drones cannot go with --robot ground.");
    const forPage = ["host", "port", "open"].some((key) => command.getOptionValueSource(key) === "cli");
    if (forPage && !options.view) throw new InputError("--host, --port and --no-open go with --view.");
    const { fly } = await import("./fly/fly.ts");
    process.exitCode = await fly(options);
  });

withStudyOptions(program.command("simulate"))
  .description("measure the risk of a scenario over many simulated runs, without ROS")
  .option(
    "--method <name>",
    "bcbf, published, state_cbf, stochastic_cbf, ccnmpc, nav2_approach or none (default: the scenario's)",
  )
  .option("--epsilon <e>", "Theorem 3's ε, up to 0.5 (default: the scenario's)", parseEpsilon)
  .option("--record <file>", "write the run with the least clearance as a ROS 2 bag, FILE.mcap")
  .action(async (scenario: string, options: SimulateOptions) => {
    const { simulate } = await import("./simulate.ts");
    await simulate(scenario, options);
  });

withStudyOptions(program.command("compare"))
  .description("simulate several methods on the same noise; `compare unicycle` is the paper's Table I")
  .action(async (scenario: string, options: StudyOptions) => {
    const { compare } = await import("./compare.ts");
    await compare(scenario, options);
  });

program
  .command("replay")
  .description("run a bag or a CSV flight log through the estimator and the filter, without ROS")
  .argument("<recording>", "a rosbag2 folder, a .db3 or .mcap file, or a CSV file")
  .option(
    "--config <file>",
    "the robot's parameter file; default: the one that --record stored, or else only list what the recording holds",
  )
  .option("--robot <name>", "which robot, if the recording holds several: a namespace, or a drone's or body's name")
  .option(
    "--column <name=column>",
    "the CSV column that holds a measurement, an input or t; may be repeated",
    (pair: string, earlier: string[] | undefined) => [...(earlier ?? []), pair],
  )
  .option(
    "--unit <unit>",
    "of a CSV log's lengths, times or angles, where it states none: mm, ms, deg and so on; may be repeated",
    (units: string, earlier: string[] | undefined) => [...(earlier ?? []), ...units.split(",")],
  )
  .option("--up <axis>", "the axis of a CSV log that points up: z, y, or -y as for a camera")
  .option("--header <names>", "the columns of a CSV log that has no header, as in t,x,y,z")
  .option("--frame-rate <hz>", "the rate of a CSV log that has no time")
  .option("--json", "print the result as one JSON object")
  .option("--report <file>", "write a self-contained HTML report")
  .option("--record <file>", "write the inputs, and what the filter made of them, as a ROS 2 bag, FILE.mcap")
  .action(async (recording: string, flags: ReplayFlags) => {
    const { replay } = await import("./replay.ts");
    await replay(recording, flags);
  });

withPageOptions(program.command("view"))
  .description("watch a running robot in a browser, read-only, or play a recording")
  .argument("[recording]", "a rosbag2 folder, or a .db3 or .mcap file; without one, the running filter is shown")
  .option("--robot <namespace>", "which robot, if there are several")
  .option("--config <file>", "the robot's parameter file (default: what the filter or the recording says)")
  .action(async (recording: string | undefined, options: ViewOptions) => {
    const { view } = await import("./view/view.ts");
    process.exitCode = await view(recording, options);
  });

program
  .command("check")
  .description("validate a parameter file or scenario, as the nodes would")
  .argument("<file>", "a YAML parameter file, or a shipped scenario's name")
  .action(async (file: string) => {
    const { check } = await import("./check.ts");
    check(file);
  });

program
  .command("env")
  .description('set up ROS 2, and print what a shell needs to join it: eval "$(npx bcbf env)"')
  .action(async () => {
    const { printEnvironment } = await import("./env.ts");
    await printEnvironment();
  });

// A reader such as `head` may leave early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

await program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) {
    // Commander has already printed the help or the cause.
    process.exitCode = error.exitCode === 0 ? 0 : BAD_INPUT;
  } else if (error instanceof InputError) {
    process.stderr.write(`${error.message}\n`);
    process.exitCode = BAD_INPUT;
  } else {
    throw error;
  }
});
