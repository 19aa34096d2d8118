import type { Frame, Run, Take } from "../format.ts";
import { element } from "./dom.ts";
import type { Palette } from "./palette.ts";

/** A robot that keeps clear by its scans alone needs no room for doubt about where it is. */
export function hasMargin({ scene, robots }: Run): boolean {
  return scene.safeSet.length > 0 || robots.length > 1;
}

/** What the picture's marks mean. It names only those that this robot has. */
export function keyTo(run: Run, { frames, sights }: Take): HTMLElement[] {
  const has = (partOf: (frame: Frame) => unknown) => frames.some((frame) => partOf(frame));
  const entries: [isShown: boolean, symbol: string, color: keyof Palette, meaning: string][] = [
    [has(({ reference }) => reference?.path), "dashed", "reference", "asked, held for 1 s"],
    [has(({ command }) => command?.path), "line", "command", "sent"],
    [true, "dot", "belief", "belief, 1 σ"],
    [hasMargin(run), "ring", "belief", "room kept for δ"],
    [has(({ truth }) => truth), "line", "ink", "true robot"],
    [has(({ plan }) => plan), "dashed", "plan", "plan"],
    [sights.length > 0, "dot", "point", "scanned"],
    [sights.some(({ free }) => free.length > 0), "area", "seen", "seen free"],
    [run.robots.length > 1 || has(({ neighbours }) => neighbours?.length), "dot", "other", "others"],
  ];
  return entries
    .filter(([isShown]) => isShown)
    .map(([, symbol, color, meaning]) =>
      element("span", {}, element("i", { class: symbol, style: `color: var(--${color})` }), meaning),
    );
}
