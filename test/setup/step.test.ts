import { existsSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Child } from "../support/Child.ts";
import { temporaryFolder } from "../support/temporaryFolder.ts";
import { ROOT } from "../support/setUp.ts";

const STEP = `
const [script, input] = process.argv.slice(1);
require("./dist/setup/step.js")
  .ensureStep({ name: "step", title: "Stepping", inputs: [input], build: (_, run) => run("sh", ["-c", script], process.env) })
  .then(console.log, require("./scripts/exit-with-cause.js").exitWithCause);`;
const UNTIL_GO = "touch ../started; until [ -e ../go ]; do sleep 0.05; done";

let home;
beforeEach(() => (home = temporaryFolder()));

const step = (script, input = "a") =>
  new Child(process.execPath, ["-e", STEP, script, input], {
    cwd: ROOT,
    env: { ...process.env, BCBF_HOME: home },
    group: true,
  });
const getOutputDirectory = async (child) => (await child.succeeded()).trim();
const go = () => writeFileSync(path.join(home, "go"), "");
async function started() {
  while (!existsSync(path.join(home, "started"))) await sleep(20);
}

test("a step is built once for the same inputs, and anew for others", async () => {
  const directory = await getOutputDirectory(step("echo first > result"));
  const again = step("echo second > result");
  expect(await getOutputDirectory(again)).toBe(directory);
  expect(again.stderr).toBe("");
  const other = await getOutputDirectory(step("echo third > result", "b"));
  expect(readFileSync(path.join(directory, "result"), "utf8")).toBe("first\n");
  expect(readFileSync(path.join(other, "result"), "utf8")).toBe("third\n");
});

test("a failed step shows its log without a stack trace, and is tried again", async () => {
  const failed = step("echo no space left; exit 7");
  expect(await failed.exited).toBe(2);
  expect(failed.stderr).toMatch(/Stepping failed: sh ended with 7\nno space left\nThe whole log is .*\.log\n$/);
  expect(existsSync(path.join(await getOutputDirectory(step("touch result")), "result"))).toBe(true);
});

test.each(["SIGINT", "SIGKILL"] as const)("a step cut short by %s starts afresh", async (signal) => {
  const first = step(`touch half; ${UNTIL_GO}`);
  await started();
  await first.stop(signal);
  const directory = await getOutputDirectory(step("touch whole"));
  expect(["half", "whole"].filter((file) => existsSync(path.join(directory, file)))).toEqual(["whole"]);
});

test("a second set-up waits for the first, and takes its result", async () => {
  const first = step(`${UNTIL_GO}; echo first > result`);
  await started();
  const second = step("echo second > result");
  await second.waitForLine("waiting for another set-up");
  go();
  expect(await getOutputDirectory(second)).toBe(await getOutputDirectory(first));
  expect(readFileSync(path.join(await getOutputDirectory(second), "result"), "utf8")).toBe("first\n");
});

test("a compiler that outlives its killed set-up cannot write into the next one's directory", async () => {
  const first = step(`${UNTIL_GO}; touch "$PWD/late"`);
  await started();
  first.process.kill("SIGKILL");
  const second = step("true");
  await second.waitForLine("waiting for another set-up").finally(go);
  expect(existsSync(path.join(await getOutputDirectory(second), "late"))).toBe(false);
});
