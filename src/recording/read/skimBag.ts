import { readingFile } from "../../input/whyUnreadable.ts";
import type { BagMessage } from "./Bag.ts";
import { findBagFiles } from "./bag/findBagFiles.ts";
import { readBagFile } from "./bag/readBagFile.ts";
import type { Channel } from "./bag/records.ts";
import { skimMcap } from "./bag/skimMcap.ts";

/**
 * Shows the messages on `wanted` channels in one quick pass, in the order in which they are stored. Their data may keep
 * a whole chunk in memory, so copy what is kept. Returns warnings.
 */
export function skimBag(
  location: string,
  wanted: (channel: Channel) => boolean,
  show: (message: BagMessage) => void,
): string[] {
  const { files, warnings } = readingFile(location, () => findBagFiles(location));
  const cut = new Set<string>();
  for (const file of files) {
    for (const { channel, time, data } of readBagFile(file, wanted, () => cut.add(file), skimMcap)) {
      if (time !== undefined && data !== undefined) show({ channel, time, data });
    }
  }
  return [...warnings, ...[...cut].map((file) => `${file}: the file is cut short. What is whole was read.`)];
}
