import { findPackageJSON } from "node:module";
import os from "node:os";
import path from "node:path";

/** This module runs from src, from dist and from bundles, at different depths. */
const PACKAGE_ROOT = path.dirname(findPackageJSON(import.meta.url) ?? import.meta.filename);

/** A file that ships with the package. */
export function packagePath(...parts: string[]): string {
  return path.resolve(PACKAGE_ROOT, ...parts);
}

/** Where the set-up keeps what it builds. Every checkout of one user shares it. */
export function getCacheDirectory(): string {
  const { BCBF_HOME, XDG_CACHE_HOME } = process.env;
  return path.resolve(BCBF_HOME || path.join(XDG_CACHE_HOME || path.join(os.homedir(), ".cache"), "belief-cbf"));
}
