import type { Tidings } from "../../report/player/live.ts";

/** A line from a node to the process that started it and serves the page. */
export type News = Tidings & { topic: "update" | "controls" };

export function tell(news: News): void {
  process.stdout.write(`${JSON.stringify(news)}\n`);
}
