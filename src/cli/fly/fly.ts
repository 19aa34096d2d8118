import { accessSync, constants } from "node:fs";
import os from "node:os";
import path from "node:path";
import { readParameterFile } from "../../config/readParameterFile.ts";
import { withFileAndLine } from "../../config/validate.ts";
import type { Sensing } from "../../crazyflie/specs.ts";
import { InputError, messageOf } from "../../input/InputError.ts";
import { checkOutput } from "../../recording/write/OutputFile.ts";
import { packagePath } from "../../setup/paths.ts";
import { whyNoPrivateRos } from "../../setup/Ros.ts";
import { flyInView } from "../view/flyInView.ts";
import type { PageOptions } from "../view/options.ts";
import type { Demo } from "./Demo.ts";
import { Drive } from "./Drive.ts";
import { Flight } from "./Flight.ts";
import { flyLive } from "./flyLive.ts";
import { recordLive } from "./recordLive.ts";
import { Swarm } from "./Swarm.ts";
import { writeFileAtomically } from "../writeFileAtomically.ts";

export interface FlyOptions extends PageOptions {
  robot: "drone" | "ground";
  sensing: Sensing;
  config?: string;
  drones?: number;
  filter: boolean;
  plot: string;
  view?: boolean;
  record?: string;
}

/** `bcbf fly`. Returns the exit code. */
export async function fly(options: FlyOptions): Promise<number> {
  const { robot, sensing, config, drones, filter, plot, record } = options;
  const isGround = robot === "ground";
  const file = config ?? packagePath("config", isGround ? "ground_robot_scan.yaml" : `crazyflie_${sensing}.yaml`);
  const read = (overrides: readonly string[]) =>
    readParameterFile(file, { overrides: [...overrides, ...(filter ? [] : ["safety.method=none"])] });
  const parameters = read([]);
  if (!/\.svg$/i.test(plot)) throw new InputError(`--plot: the file's name must end in .svg, not "${plot}".`);
  if (!options.view)
    withPlotErrorContext(() => {
      accessSync(path.dirname(plot), constants.W_OK);
    });
  if (record !== undefined) checkOutput(record, [file]);
  const demo: Demo = withFileAndLine(parameters, () =>
    drones ? new Swarm(read, drones) : isGround ? new Drive(parameters) : new Flight(parameters),
  );

  const robots = demo instanceof Swarm ? demo.drones : new Map([["", parameters]]);
  if (options.view) return flyInView(path.resolve(file), parameters, { ...options, robots });

  const rosUnavailableReason = whyNoPrivateRos();
  if (rosUnavailableReason === undefined) {
    const play = () =>
      flyLive(demo, ["--params-file", path.resolve(file), ...(filter ? [] : ["-p", "safety.method:=none"])]);
    await recordLive(demo, { record, robots }, play);
  } else if (record !== undefined) {
    throw new InputError(
      `${rosUnavailableReason}\n--record listens to the real nodes. \`bcbf simulate --record\` needs no ROS.`,
    );
  } else {
    console.log(
      `The live ROS 2 nodes cannot run. ${rosUnavailableReason}\n${isGround ? "Driving" : "Flying"} the same scenario in one process instead, without ROS.`,
    );
    demo.playInOneProcess();
  }

  if (demo.signal) return 128 + os.constants.signals[demo.signal];
  const summary = demo.summary();
  if (summary) printSummary(summary, plot);
  if (summary && record !== undefined) console.log("Recording".padEnd(18) + path.resolve(record));
  if (summary && rosUnavailableReason === undefined) console.log(`${"Watch and drive".padEnd(18)}npm start -- --view`);
  if (demo.failure === undefined) console.log(`\n${demo.success}`);
  else console.error(`\n${demo.failure}`);
  return demo.failure === undefined ? 0 : 1;
}

function printSummary({ rows, picture }: NonNullable<ReturnType<Demo["summary"]>>, plot: string): void {
  console.log(["", ...rows.map(([label, value]) => label.padEnd(18) + value)].join("\n"));
  withPlotErrorContext(() => {
    writeFileAtomically(plot, picture);
  });
  console.log("Plot".padEnd(18) + path.resolve(plot));
}

function withPlotErrorContext(action: () => void): void {
  try {
    action();
  } catch (error) {
    throw new InputError(`Cannot write the plot: ${messageOf(error)}. Choose another file with --plot.`);
  }
}
