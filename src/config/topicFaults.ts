import { ParameterError } from "../input/ParameterError.ts";
import { topicName } from "../input/topicName.ts";
import type { Parameters } from "./Parameters.ts";

/** What is wrong with the topics that the sensors would be heard on. */
export function topicFaults(parameters: Parameters): ParameterError[] {
  const reason = "this name cannot be that of a ROS topic. Give the sensor a topic.";
  const unusable = (["sensors", "perception", "tracks"] as const).flatMap((block) =>
    Object.entries<{ topic?: string }>(parameters[block])
      .filter(([name, { topic = name }]) => !topicName.safeParse(topic).success)
      .map(([name]) => new ParameterError(`${block}.${name}`, reason)),
  );
  return [...unusable, ...clashes(parameters)];
}

/** A topic has one type. */
function clashes({ perception, tracks, sensors, belief, command }: Parameters): ParameterError[] {
  const types = new Map<string, string>([
    ...Object.entries(sensors).map(([name, { topic = name, type }]) => [topic, type] as const),
    [belief.topic, belief.type],
    [command.reference_topic, command.type],
    [command.safe_topic, command.type],
    ["obstacles", "ObstacleArray"],
    ["tracked_obstacles", "TrackedObstacleArray"],
  ]);
  const own = new Set(types.keys());
  const ofTracks = Object.entries(tracks).flatMap(([name, { topic = name }]) => {
    if (own.has(topic)) return new ParameterError(`tracks.${name}`, `the topic "${topic}" is the robot's own.`);
    types.set(topic, "Odometry");
    return [];
  });
  const ofPerception = Object.entries(perception).flatMap(([name, { topic = name, type }]) => {
    const taken = types.get(topic) ?? type;
    types.set(topic, taken);
    const reason = `the topic "${topic}" carries ${taken} already. Give the sensor another.`;
    return taken === type ? [] : new ParameterError(`perception.${name}`, reason);
  });
  return [...ofTracks, ...ofPerception];
}
