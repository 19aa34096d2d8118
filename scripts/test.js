// `npm test`, `npm run test:quick` and `npm run test:long`. With other arguments, only jest runs, and they go to it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { ensurePythonTools } from "../dist/setup/virtualEnvironment.js";
import { whyNoPrivateRos } from "../dist/setup/Ros.js";
import { exitWithCause } from "./exit-with-cause.js";
import { LONG, NOT_LONG } from "./summary-reporter.js";

/** The filter's core. These tests start no ROS and no browser. */
const QUICK = ["safety", "geometry", "model", "input"].map((folder) => `test/${folder}/`);
/** The live files that use the most CPU time. No two of them run at once. */
const CPU_INTENSIVE_LIVE_FILES = /^test\/ros\/(fly|view|launch|crazyflieFailures|swarmNetwork)\.test\.ts$/;
/** Live files that run alone. In rotorPy, a CPU-bound peer must answer the bridge's services in 0.2 s of real time. */
const EXCLUSIVE_LIVE_FILES = ["test/ros/rotorPy.test.ts"];
/** A test file with such an import waits for the ROS or browser set-up. */
const SET_UP_IMPORT = /support\/(ros|browser)\.ts"/;
const CORE_COUNT = os.availableParallelism();
/** jest loads ES modules through an API that Node.js keeps behind a flag. Its workers inherit the flags. */
const JEST = ["--experimental-vm-modules", "--disable-warning=ExperimentalWarning", "node_modules/jest/bin/jest.js"];
const ONLY_CHECK = ["--noEmit", "--incremental", "false", "--tsBuildInfoFile", "null"];

process.chdir(path.resolve(import.meta.dirname, ".."));
const bin = (name) => path.join("node_modules/.bin", name);
const secondsSince = (start) => Math.round((Date.now() - start) / 1000);
const verdicts = [];
let leftOut = "";
let failures = "";

async function check(title, command, args, options = {}) {
  const started = Date.now();
  const [status] = await once(spawn(command, args, { stdio: "inherit", ...options }), "exit");
  verdicts.push(`[test] ${title}: ${status === 0 ? "passed" : "FAILED"} in ${secondsSince(started)} s`);
  console.error(verdicts.at(-1));
  if (status !== 0) process.exitCode = 1;
}

async function checkTypes() {
  // dist is compiled already, and the set-up is running from it.
  await check("tsc", bin("tsc"), ONLY_CHECK);
  await check("tsc (browser)", bin("tsc"), ["-p", "src/report/player/browser", ...ONLY_CHECK]);
}

async function lintJavaScript() {
  const oxlint = (title, ...args) =>
    check(title, bin("oxlint"), ["--report-unused-disable-directives-severity=error", ...args]);
  await oxlint("oxlint (src)", "--type-aware", "src");
  await oxlint("oxlint (other files)", "--ignore-pattern=/src");
  // A test that does not await an asynchronous assertion passes without checking it.
  await check("oxlint (promises in tests)", bin("oxlint"), [
    "--type-aware",
    "--allow=all",
    "--deny=typescript/no-floating-promises",
    "test",
  ]);
  await check("Prettier", bin("prettier"), ["--check", "--log-level", "warn", "."]);
}

async function lintPython() {
  const python = await ensurePythonTools("test/requirements.txt");
  // -E keeps a sourced ROS's PYTHONPATH out, so that the verdict is the same everywhere.
  const tool = (title, ...args) => check(title, python, ["-E", "-m", ...args]);
  await tool("ruff check", "ruff", "check", "--quiet");
  await tool("ruff format", "ruff", "format", "--check", "--quiet");
  await tool("mypy", "mypy", "launch", "bench");
}

function setUp(part) {
  const stdio = ["ignore", "ignore", "inherit"];
  return check(`Set-up (${part})`, process.execPath, ["scripts/setup-for-tests.js", part], { stdio });
}

/** Runs the tests in `files` whose names match `pattern`. */
async function runJest(title, files, pattern, workerCount = CORE_COUNT) {
  if (files.length === 0) return;
  const directory = fs.mkdtempSync(path.join(os.tmpdir(), "bcbf-summary-"));
  const summaryFile = path.join(directory, "summary.json");
  const args = [`--maxWorkers=${workerCount}`, `--testNamePattern=${pattern}`, "--runTestsByPath", ...files];
  await check(`Tests (${title})`, process.execPath, [...JEST, ...args], {
    env: { ...process.env, BCBF_TEST_SUMMARY: summaryFile },
  });
  if (fs.existsSync(summaryFile)) {
    const summary = JSON.parse(fs.readFileSync(summaryFile, "utf8"));
    leftOut += summary.leftOut;
    failures += summary.failures;
  }
  fs.rmSync(directory, { recursive: true });
}

const listTestFiles = () => fs.globSync("test/**/*.test.ts");
const matchesSource = (file, regex) => regex.test(fs.readFileSync(file, "utf8"));

/** The name of the jest run that `file` belongs to. */
function getGroupName(file) {
  if (EXCLUSIVE_LIVE_FILES.includes(file)) return "exclusiveLive";
  if (file.startsWith("test/ros/")) return CPU_INTENSIVE_LIVE_FILES.test(file) ? "intensiveLive" : "otherLive";
  if (file.startsWith("test/install/")) return "install";
  return matchesSource(file, SET_UP_IMPORT) ? "afterSetUp" : "offline";
}

/** Runs `files` alongside the set-up and `otherChecks`. Live nodes run in real time, so their tests wait for all that. */
async function runTests(files, pattern, otherChecks = []) {
  const groups = Object.groupBy(files, getGroupName);
  const {
    offline = [],
    afterSetUp = [],
    install = [],
    intensiveLive = [],
    otherLive = [],
    exclusiveLive = [],
  } = groups;
  const noRos = whyNoPrivateRos();
  const parts = noRos ? ["browser"] : ["ros", "browser", "irsim", "rotorpy"];
  await Promise.all([
    ...otherChecks,
    runJest("offline", offline, pattern),
    Promise.all(parts.map(setUp)).then(() =>
      runJest("install, and offline with ROS or a browser", noRos ? afterSetUp : [...install, ...afterSetUp], pattern),
    ),
  ]);
  if (noRos) {
    leftOut += `[test] Not run: test/install and test/ros. ${noRos}\n`;
    return;
  }
  const liveRuns = [
    () => runJest("live, CPU-intensive", intensiveLive, pattern, 1),
    () => runJest("live, other", otherLive, pattern, Math.ceil(CORE_COUNT / 2)),
  ];
  // A [long] live test runs up to 13 nodes, and needs two cores to itself.
  const isConcurrent = CORE_COUNT >= (pattern === LONG ? 4 : 2);
  if (isConcurrent) await Promise.all(liveRuns.map((run) => run()));
  else for (const run of liveRuns) await run();
  await runJest("live, exclusive", exclusiveLive, pattern, 1);
}

function runStandard() {
  return runTests(listTestFiles(), NOT_LONG, [checkTypes().then(lintJavaScript), lintPython()]);
}

async function runQuick() {
  const files = listTestFiles().filter((file) => QUICK.some((directory) => file.startsWith(directory)));
  await Promise.all([checkTypes(), runJest("offline", files, NOT_LONG)]);
  leftOut += `[test] Not run: the linters, and all tests outside ${QUICK.join(", ")}. \`npm test\` runs them.\n`;
}

function runLong() {
  return runTests(
    listTestFiles().filter((file) => matchesSource(file, new RegExp(LONG))),
    LONG,
  );
}

async function main() {
  const args = process.argv.slice(2);
  const form = { "": runStandard, "--quick": runQuick, "--long": runLong }[args.join(" ")];
  if (!form) return check("jest", process.execPath, [...JEST, ...args]);
  const started = Date.now();
  await form();
  console.error(`\n${leftOut}${failures}${verdicts.join("\n")}`);
  console.error(`[test] ${process.exitCode ? "FAILED" : "Passed"} in ${secondsSince(started)} s.`);
}

main().catch(exitWithCause);
