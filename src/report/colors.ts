export const COLORS = {
  blue: "#1668b8",
  orange: "#e07b00",
  green: "#00886a",
  purple: "#9a55b5",
  sky: "#35a7d6",
  brown: "#8a6238",
  /** Kept for what is unsafe. */
  red: "#d1242f",
  ink: "#1f2933",
  grey: "#7b8794",
  muted: "#52606d",
  grid: "#e7ebf0",
  frame: "#c3cbd5",
  seen: "#fdf6dc",
  plan: "#e0b000",
  forbidden: "#e3e8ee",
} as const;

const SERIES = [COLORS.blue, COLORS.orange, COLORS.green, COLORS.purple, COLORS.sky, COLORS.brown, COLORS.ink];

/** The colour of the `index`th of several like things. */
export function colorOf(index: number): string {
  return SERIES[index % SERIES.length];
}
