// A jest reporter that lists each test that did not run, under its reason, and each that failed.
import fs from "node:fs";
import path from "node:path";
import { stripVTControlCharacters } from "node:util";

export const LONG = String.raw`\[long\]`;
export const NOT_LONG = `^(?![^]*${LONG})`;
const SKIPPED = / \[skipped: (.*?)\](?= |$)/s;
const FAILURE_LINES = 8;

function whyLeftOut(name, pattern) {
  const given = SKIPPED.exec(name)?.[1];
  if (!pattern || new RegExp(pattern, "i").test(name)) return given ?? "no reason is given";
  if (pattern === NOT_LONG) return given ?? "they are long, and `npm run test:long` runs them";
  // The user asked for other tests.
  return undefined;
}

/** The start of a file's failures, so that the end of a long log names them. */
function failuresOf({ failureMessage }, file) {
  if (!failureMessage) return "";
  const lines = stripVTControlCharacters(failureMessage).split("\n").filter(Boolean);
  return `[test] Failed: ${file}\n${lines
    .slice(0, FAILURE_LINES)
    .map((line) => `${line.slice(0, 200)}\n`)
    .join("")}`;
}

export default class SummaryReporter {
  /** `npm test` runs jest more than once, and gathers the lists in `file` for its own summary. */
  constructor({ testNamePattern, rootDir }, { file } = {}) {
    Object.assign(this, { testNamePattern, rootDir, file });
  }

  onRunComplete(_, { testResults }) {
    const lists = new Map();
    for (const { testFilePath, testResults: tests } of testResults) {
      for (const { fullName } of tests.filter(({ status }) => status !== "passed" && status !== "failed")) {
        const why = whyLeftOut(fullName, this.testNamePattern);
        const line = `  ${path.relative(this.rootDir, testFilePath)}: ${fullName.replace(SKIPPED, "")}\n`;
        if (why) lists.set(why, (lists.get(why) ?? "") + line);
      }
    }
    const leftOut = [...lists].map(([why, lines]) => `[test] Not run: ${why}\n${lines}`).join("");
    const failures = testResults.map((result) => failuresOf(result, path.relative(this.rootDir, result.testFilePath)));
    if (this.file) fs.writeFileSync(this.file, JSON.stringify({ leftOut, failures: failures.join("") }));
    else process.stderr.write(leftOut);
  }
}
