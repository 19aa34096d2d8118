import { readRobot } from "../../config/readParameterFile.ts";
import { playerPage } from "../../report/player/playerPage.ts";
import { runOfBag } from "../../report/player/recorded/runOfBag.ts";
import type { ViewOptions } from "./options.ts";
import { showPage } from "./showPage.ts";
import { viewRobot } from "./viewRobot.ts";

/** `bcbf view`. Returns the exit code. */
export async function view(recording: string | undefined, options: ViewOptions): Promise<number> {
  if (recording === undefined) return viewRobot(options);
  const { config, robot: name } = options;
  const robot = config === undefined ? undefined : readRobot(config, { namespace: name });
  const { run, warnings } = runOfBag(recording, { robot, name });
  for (const warning of warnings) console.error(warning);
  await showPage({ page: playerPage({ title: run.label, runs: [run] }) }, options, (stopped) => stopped);
  return 0;
}
