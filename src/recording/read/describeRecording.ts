import { InputError } from "../../input/InputError.ts";
import { Bag } from "./Bag.ts";
import type { CsvLog } from "./CsvLog.ts";

/** What a recording holds. */
export interface Contents {
  /** A bag's messages, or a CSV log's rows. */
  messages: number;
  /** s. */
  duration: number;
  topics?: { name: string; type: string; messages: number }[];
  columns?: string[];
  warnings: readonly string[];
}

export async function describeRecording(recording: Bag | CsvLog): Promise<Contents> {
  if (recording instanceof Bag) {
    return {
      messages: recording.messageCount,
      duration: Number(recording.end - recording.start) / 1e9,
      topics: recording.topics.map(({ topic, type, messages }) => ({ name: topic, type, messages })),
      warnings: recording.warnings,
    };
  }
  let [messages, backwards, earliest, latest, previous] = [0, 0, Infinity, -Infinity, -Infinity];
  for await (const { time } of recording.rows([])) {
    messages++;
    if (time < previous) backwards++;
    [earliest, latest, previous] = [Math.min(earliest, time), Math.max(latest, time), time];
  }
  if (messages === 0) throw new InputError(`${recording.location}: the file has a header, but no rows.`);
  if (backwards > Math.max(1, messages / 3)) {
    const cure = `Sort the rows by ${recording.timeColumn.name}, earliest first.`;
    throw new InputError(`${recording.location}: time goes back in ${backwards} of ${messages} rows. ${cure}`);
  }
  const { columns, warnings } = recording.layout;
  return { messages, duration: latest - earliest, columns: columns.map(({ name }) => name), warnings };
}
