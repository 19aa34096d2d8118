// For replay.launch.py: prints the topics that its nodes publish, given the parameter file, namespace and drone.
import path from "node:path";
import { readParameterFile } from "../config/readParameterFile.ts";
import { DRONE_SENSORS } from "../crazyflie/DroneSensors.ts";
import { InputError } from "../input/InputError.ts";
import { guardedTopic } from "../messages/PeerFeed.ts";

const OUTPUTS = [
  ...[
    "belief",
    "odometry/filtered",
    "safety_status",
    "filter_step",
    "seen",
    "obstacles_in_force",
    "markers",
    "replay/cmd_safe",
  ],
  ...["/diagnostics", "/parameter_events", "/rosout"],
];

const [file, namespace, drone] = process.argv.slice(2);
try {
  const { belief, sensors, crazyflie } = readParameterFile(file, { namespace });
  const bridged = Object.entries(sensors).filter(([name]) => drone && name in DRONE_SENSORS[crazyflie.sensing]);
  const topics = [
    ...OUTPUTS,
    ...(belief.type === "Belief" ? [belief.topic] : []),
    guardedTopic(belief.topic),
    ...bridged.map(([name, { topic }]) => topic ?? name),
  ];
  process.stdout.write([...new Set(topics.map((topic) => path.posix.resolve(namespace, topic)))].join("\n"));
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  process.stderr.write(error.message);
  process.exitCode = 2;
}
