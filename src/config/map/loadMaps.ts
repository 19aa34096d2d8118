import path from "node:path";
import type { Grid } from "../../geometry/Grid.ts";
import { InputError } from "../../input/InputError.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import type { Model } from "../../model/Model.ts";
import { getMapFigure, type TracedMap, traceMap } from "../../safeSet/map/TracedMap.ts";
import { runToCompletion } from "../../safeSet/map/traceRings.ts";
import { SafeSet } from "../../safeSet/SafeSet.ts";
import type { MapSpec } from "../../safeSet/shapes/map.ts";
import type { SafeSetSpec } from "../../safeSet/specs.ts";
import type { Provenance } from "../Provenance.ts";
import { readMapFile } from "./readMapFile.ts";

/** A safe set with the maps of its files in force. */
export function buildSafeSet(model: Model, spec: SafeSetSpec): SafeSet {
  const safeSet = new SafeSet(model, spec);
  for (const source of safeSet.maps) {
    const map = load(source.name, source.spec);
    if (map) source.setMap(map);
  }
  return safeSet;
}

/** The same entries, with what it takes to draw the maps of their files. */
export function withMapFigures(spec: SafeSetSpec): SafeSetSpec {
  const entries = Object.entries(spec).map(([name, entry]) => {
    const map = entry.type === "map" ? load(name, entry) : undefined;
    return [name, map ? { ...entry, figure: getMapFigure(map, map.origin) } : entry] as const;
  });
  return Object.fromEntries(entries);
}

/**
 * Makes each map's path absolute, so that it holds in any thread and folder. It starts at the file that it was written
 * in, and otherwise at the working folder.
 */
export function withAbsolutePaths(spec: SafeSetSpec, provenance: Provenance | undefined): SafeSetSpec {
  const entries = Object.entries(spec).map(([name, entry]) => {
    if (entry.type !== "map" || entry.file === undefined) return [name, entry] as const;
    const written = provenance && Object.hasOwn(provenance.keys, name) ? provenance.keys[name].keys.file : undefined;
    return [name, { ...entry, file: absolutePath(entry.file, written) }] as const;
  });
  return Object.fromEntries(entries);
}

export function absolutePath(file: string, written: Provenance | undefined): string {
  return path.resolve(written?.origin?.line === undefined ? "." : path.dirname(written.origin.source), file);
}

/** Undefined for a map that comes on a topic. */
export function gridOf({ grid, file }: MapSpec): Grid | undefined {
  return grid ?? (file === undefined ? undefined : readMapFile(file));
}

function load(name: string, spec: MapSpec): TracedMap | undefined {
  try {
    const grid = gridOf(spec);
    return grid && runToCompletion(traceMap(grid, spec));
  } catch (error) {
    throw error instanceof InputError ? new ParameterError(`safe_set.${name}.file`, error.message) : error;
  }
}
