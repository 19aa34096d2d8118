import type { Run } from "../format.ts";
import { Player } from "./Player.ts";

/** Makes the player of a page, from the runs that the page holds. */
export function start(options?: { isLive: boolean }): Player {
  const host = document.getElementById("player");
  if (!host) throw new Error("The page has no place for the player.");
  return new Player(host, JSON.parse(document.getElementById("runs")?.textContent ?? "[]") as Run[], options);
}
