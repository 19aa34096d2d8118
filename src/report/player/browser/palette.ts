import type { State } from "../format.ts";

const LIGHT = {
  page: "#f5f7fa",
  card: "#ffffff",
  floor: "#fdfefe",
  forbidden: "#e6ebf1",
  solid: "#c5cfdb",
  side: "#9dabbc",
  edge: "#5d6c7e",
  line: "#dde3ea",
  ink: "#1f2933",
  muted: "#52606d",
  belief: "#1668b8",
  reference: "#c2379b",
  command: "#00886a",
  plan: "#b08a00",
  seen: "#fbf0c4",
  point: "#8a6238",
  other: "#7a5bc7",
  caution: "#d97400",
  danger: "#d1242f",
  idle: "#8793a1",
};

export type Palette = typeof LIGHT;

const DARK: Palette = {
  page: "#0d1218",
  card: "#161d26",
  floor: "#1b2430",
  forbidden: "#10161d",
  solid: "#3b495b",
  side: "#2b3745",
  edge: "#8495a9",
  line: "#2b3644",
  ink: "#e8edf3",
  muted: "#9fadbd",
  belief: "#5cb0ff",
  reference: "#ff7ad4",
  command: "#35d6a5",
  plan: "#f0cd4d",
  seen: "#343626",
  point: "#f0c48a",
  other: "#b39bff",
  caution: "#ffa53d",
  danger: "#ff6670",
  idle: "#6c7a8b",
};

export const PALETTES = { light: LIGHT, dark: DARK };

export function toneOf(state: State): keyof Palette {
  if (state === "passing") return "command";
  if (state === "filtering") return "caution";
  return state === "infeasible" || state === "fault" || state === "stale_belief" ? "danger" : "idle";
}
