import { writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { parseParameters } from "../../src/config/parseParameters.ts";
import { simulationReport } from "../../src/report/pages/simulationReport.ts";
import { wordsFor } from "../../src/report/player/browser/words.ts";
import { packSight } from "../../src/report/player/packSight.ts";
import { Reel } from "../../src/report/player/Reel.ts";
import { runStudy } from "../../src/simulation/study/runStudy.ts";
import { prepareStudy } from "../../src/simulation/study/Study.ts";
import { describeInBrowser, openPage } from "../support/browser.ts";
import { temporaryPaths } from "../support/temporaryFolder.ts";

const HOSTILE = "</script><img src=x onerror=alert(1)>";
const inFolder = temporaryPaths();

test("ten minutes are thinned, and keep each extreme and a state that lasted one step", () => {
  const reel = new Reel("robot");
  const oddities = { 12_345: { margin: -0.5 }, 33_333: { risk: 0.7 }, 54_321: { state: "fault" } };
  const usual = { state: "passing", cause: "", activeConstraints: [], risk: 0, delta: 0.05, plan: [] };
  for (let i = 0; i < 60_000; i++) {
    const position = { mean: [], covariance: [] };
    reel.add({ ...usual, position, time: i / 100, margin: 2 + Math.sin(i), ...oddities[i] });
  }
  const { frames } = reel.take();
  expect(frames.length).toBeLessThanOrEqual(8000);
  const odd = frames.filter(({ margin, risk, state }) => margin < 0 || risk > 0 || state !== "passing");
  expect(odd.map(({ time }) => time)).toEqual([123.45, 333.33, 543.21]);
  expect(frames[frames.indexOf(odd[2]) + 1].time).toBe(543.22);
  expect([frames[0].time, frames.at(-1).time]).toEqual([0, 599.99]);
});

test("a sight keeps its points far from the origin, without those that are not finite", () => {
  const points = [5000, -3000, 0.2, NaN, 1, 1, 5012.345, -3004, 0.3];
  const { origin, unit, points: packed } = packSight(0, { points, free: [] });
  const bytes = Buffer.from(packed, "base64");
  const values = Array.from({ length: bytes.length / 2 }, (_, i) => origin[i % 3] + unit * bytes.readInt16LE(2 * i));
  expect(values).toEqual([...points.slice(0, 3), ...points.slice(6)].map((value) => expect.closeTo(value, 2)));
});

test.each([
  [[0, 0], "Holding back"],
  [[0.5, 0], "Easing off"],
  [[0.7, 0.7], "Steering"],
  [[-1, 0], "Pushing back"],
])("sending %j for [1, 0] is %s", (values, manoeuvre) => {
  const frame = { state: "filtering", cause: "", active: ["wall"], reference: { values: [1, 0] }, command: { values } };
  expect(wordsFor(frame, false).headline).toBe(`${manoeuvre} to keep clear of wall`);
});

function simulate(state, safe_set) {
  const parameters = parseParameters({
    model: {
      states: [state],
      inputs: ["u"],
      dynamics: { [state]: "u" },
      process_noise: 1e-4,
      initial_variance: 0.001,
      input_min: -1,
      input_max: 1,
    },
    sensors: { dial: { measures: [state], stddev: 0.01, rate: 100 } },
    safe_set,
    simulation: { duration: 2 },
  });
  const study = { scenario: "slider", parameters, method: "bcbf", epsilon: 0.5, runs: 7, seed: 1, keepPaths: true };
  return runStudy(study, { capacity: 1, run: async (briefed, from, to) => prepareStudy(briefed, () => 0)(from, to) });
}

const RAIL = { [HOSTILE]: { type: "box", min: [-0.5], max: [0.5] } };
const clearancesOf = (paths) => paths.flatMap(({ points }) => points.map(({ truth }) => truth.clearance));

test("the close-up holds the least clearance of all runs", async () => {
  const { paths, worst } = await simulate("x", RAIL);
  expect(Math.min(...clearancesOf(worst))).toBe(Math.min(...clearancesOf(paths)));
});

describeInBrowser("a report's player", () => {
  function open(result) {
    const file = inFolder("report.html");
    writeFileSync(file, simulationReport([result]));
    return openPage(pathToFileURL(file).href);
  }

  test("opens on the worst moment, names the cause as text, scrubs, and asks for nothing", async () => {
    const result = await simulate("x", RAIL);
    const worst = result.worst[0].points.reduce((a, b) => (b.truth.clearance < a.truth.clearance ? b : a));
    const { page, requests, errors } = await open(result);
    await page.waitForSelector(`[aria-valuenow="${worst.time.toFixed(2)}"]`);
    await page.getByRole("slider").press("Home");
    await page.waitForSelector('[aria-valuenow="0.00"]');
    await page.getByRole("slider").press("End");
    await page.getByText(`to keep clear of ${HOSTILE}`).waitFor();
    expect(await page.locator("img").count()).toBe(0);
    expect([requests.length, errors]).toEqual([1, []]);
  });

  test("has words and a timeline for a robot with no position", async () => {
    const { page, errors } = await open(await simulate("heat", { cool: { type: "formula", formula: "0.5 - heat" } }));
    await page.waitForSelector("[aria-valuenow]");
    expect(await page.locator(".headline").textContent()).toMatch(/keep clear of cool|unchanged/);
    expect([await page.locator(".stage").isVisible(), errors]).toEqual([false, []]);
  });
});
