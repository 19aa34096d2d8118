import path from "node:path";
import { decodeMessage } from "../../src/messages/decodeMessage.ts";
import { Bag } from "../../src/recording/read/Bag.ts";
import { runPython } from "../support/python.ts";

export const messagesOn = (file, topic) =>
  [...new Bag(file).messages((channel) => channel.topic === topic)].map(({ channel, data }) =>
    decodeMessage(channel.type, data),
  );

/** Has two independent readers decode every message, and gives what they found. */
export function decodedByOthers(file) {
  const found = JSON.parse(runPython([path.join(import.meta.dirname, "decode_bag.py"), file]));
  const counts = Object.fromEntries(new Bag(file).topics.map(({ topic, messages }) => [topic, messages]));
  expect(found).toMatchObject({ profile: "ros2", unlikeJazzy: [] });
  expect([found.rosbags, found.mcap]).toEqual([counts, counts]);
  return found;
}
