import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { ROOT } from "../support/setUp.ts";
import { listJsonKeys } from "./listJsonKeys.ts";

const { bin } = JSON.parse(readFileSync(path.join(ROOT, "package.json"), "utf8"));
export const BCBF = path.join(ROOT, bin.bcbf);

/** The frozen fixtures of one release, and the means to run today's build on them. */
class Release {
  readonly name: string;
  /** SHA-256 of all fixtures' paths and contents. */
  readonly checksum: string;

  constructor(name: string, checksum: string) {
    this.name = name;
    this.checksum = checksum;
  }

  getPath(...parts: string[]): string {
    return path.join(import.meta.dirname, this.name, "fixtures", ...parts);
  }

  readJson(file: string) {
    return JSON.parse(readFileSync(this.getPath(file), "utf8"));
  }

  /** The sorted paths that match `pattern`, relative to the fixture directory. */
  listFiles(pattern = /./): string[] {
    return readdirSync(this.getPath(), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => path.relative(this.getPath(), path.join(entry.parentPath, entry.name)))
      .filter((file) => pattern.test(file))
      .sort();
  }

  /** Runs Node.js in the fixture directory and returns its standard output. Throws on a nonzero exit code. */
  runNode(...args: string[]): string {
    return execFileSync(process.execPath, args, { cwd: this.getPath(), encoding: "utf8", stdio: "pipe" });
  }

  /** Runs the command line `name` of runs.json, asserts that it prints every frozen JSON key, and returns the JSON. */
  runFrozenCommand(name: string, ...extraArgs: string[]) {
    const { args, keys } = this.readJson("runs.json")[name];
    const json = JSON.parse(this.runNode(BCBF, ...args.split(" "), ...extraArgs));
    const printedKeys = listJsonKeys(json);
    expect(keys.filter((key) => !printedKeys.includes(key))).toEqual([]);
    return json;
  }
}

export const FIRST = new Release("first", "94ef06f18a192349139b16bf81f42d3d7d11cadb4d45b0663a296f2a1c630ed9");
export const SECOND = new Release("second", "48d703ad88c2da582d822f832058288085b10145d317e865935c399984b24855");
export const RELEASES = [FIRST, SECOND];
