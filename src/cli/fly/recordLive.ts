import { buildRobot } from "../../config/buildRobot.ts";
import type { Parameters } from "../../config/Parameters.ts";
import { messageOf } from "../../input/InputError.ts";
import { BagWriter } from "../../recording/write/BagWriter.ts";
import { LiveWriter } from "../../recording/write/LiveWriter.ts";
import { drawerOf } from "../../report/markers/drawerOf.ts";
import type { LiveRun } from "./LiveRun.ts";

export interface Recording {
  /** The file to write, if any. */
  record?: string;
  /** Each robot's parameters, by its namespace. */
  robots: ReadonlyMap<string, Parameters>;
}

/** Has `play` fly a run, and writes what its nodes say. Throws InputError. */
export async function recordLive(
  run: LiveRun,
  { record, robots }: Recording,
  play: () => Promise<void>,
): Promise<void> {
  if (record === undefined) return play();
  const built = new Map([...robots].map(([name, parameters]) => [name, buildRobot(parameters)]));
  await BagWriter.write(record, async (bag) => {
    const writer = new LiveWriter({ bag, drawerOf }, built);
    const faults: unknown[] = [];
    run.record = (line) => {
      try {
        writer.hear(line);
      } catch (error) {
        run.record = undefined;
        faults.push(error);
        run.fail(messageOf(error));
      }
    };
    await play().finally(() => (run.record = undefined));
    if (faults.length > 0) throw faults[0];
  });
}
