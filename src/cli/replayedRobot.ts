import { buildRobot, type Robot } from "../config/buildRobot.ts";
import { InputError } from "../input/InputError.ts";
import { Bag } from "../recording/read/Bag.ts";
import type { CsvLog } from "../recording/read/CsvLog.ts";
import type { ReplayOptions } from "../recording/replay/Replay.ts";
import { readStoredRobot } from "../recording/StoredRobot.ts";
import { storedNames } from "../recording/topics.ts";

/** The robot of --config if there is one, and otherwise the one that the recording describes. */
export function replayedRobot(
  recording: Bag | CsvLog,
  name: string | undefined,
  configured: Robot | undefined,
): Pick<ReplayOptions, "robot" | "stored"> {
  const names = recording instanceof Bag ? storedNames(recording) : [];
  const stored = recording instanceof Bag ? readStoredRobot(recording, name) : undefined;
  if (stored) {
    if (!configured) return { stored, robot: stored.robot };
    return { stored, robot: stored.origin.source === "simulation" ? startedAs(stored.robot, configured) : configured };
  }
  if (configured && (names.length === 0 || (name !== undefined && names.includes("")))) return { robot: configured };
  const held = names.includes("") ? "Its robot has no namespace." : `Choose one with --robot: ${names.join(", ")}.`;
  const fault = name === undefined ? "several robots" : `no robot "${name}"`;
  throw new InputError(`${recording.location}: the bag holds ${fault}. ${held}`);
}

/** A simulated robot is told where it starts, which its file need not say. */
function startedAs({ parameters: { model: recorded } }: Robot, robot: Robot): Robot {
  const { parameters } = robot;
  if (recorded.states.join() !== parameters.model.states.join()) return robot;
  const { initial_state, initial_variance } = recorded;
  return buildRobot({ ...parameters, model: { ...parameters.model, initial_state, initial_variance } });
}
