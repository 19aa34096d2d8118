import { parseParameters } from "../../src/config/parseParameters.ts";
import { simulationReport } from "../../src/report/pages/simulationReport.ts";
import { figureTable } from "../../src/simulation/study/figureTable.ts";
import { runStudy } from "../../src/simulation/study/runStudy.ts";
import { prepareStudy } from "../../src/simulation/study/Study.ts";

const HOSTILE = '<img src=x onerror="alert(1)">';
const AS_TEXT = "&lt;img src=x onerror=&quot;alert(1)&quot;&gt;";

const DRONE = {
  model: { type: "drone", initial_variance: 0.001 },
  sensors: { mocap: { measures: ["x", "y", "z"], stddev: 0.01, rate: 100 } },
  safe_set: {
    room: { type: "box", min: [-1, -1, -1], max: [1, 1, 1] },
    [HOSTILE]: { type: "cylinder", center: [0, 0.7], radius: 0.1 },
  },
};
const SLIDER = (state) => ({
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
});

function simulate(robot, method, keepPaths = true) {
  const parameters = parseParameters({ safety: { delta: 0.05 }, ...robot, simulation: { duration: 2 } });
  const study = { scenario: HOSTILE, parameters, method, epsilon: 0.5, runs: 5, seed: 1, keepPaths };
  const batch = prepareStudy(study, () => 0);
  return runStudy(study, { capacity: 1, run: async (_, from, to) => batch(from, to) });
}

const headingsOf = (page) => [...page.matchAll(/<h2>(.*?)<\/h2>/g)].map((match) => match[1]);
const picturesOf = (page) => page.split('role="img"').slice(1);

test("one method's page has every part, needs no network, and shows names as text", async () => {
  const result = await simulate(DRONE, "bcbf");
  // The player's two scripts are tested in a browser.
  const page = simulationReport([result]).replace(/<script[^]*?<\/script><script>[^]*?<\/script>/, "");
  expect(headingsOf(page)).toEqual([
    "Verdict",
    "The worst run",
    "Paths",
    "Figures",
    "Violation",
    "Margin",
    "Reference and safe input",
  ]);
  expect(picturesOf(page)).toHaveLength(3 + result.scene.inputNames.length);
  for (const { cells } of figureTable([result]).rows) expect(page).toContain(`<td>${cells[0]}</td>`);
  expect(page).toContain("too few runs to tell");
  expect(simulationReport([{ ...result, runs: 200 }], [HOSTILE])).toMatch(
    /class="good"[^]*within δ = 5 %[^]*<li>&lt;img/,
  );
  expect(page).toContain(`<h1>${AS_TEXT}</h1>`);
  expect(page).toContain(`<title>${AS_TEXT}</title></path>`);
  expect(page).not.toMatch(/<(img|script|link|image|use)|href=|url\(|NaN|undefined/);
});

test("a comparison draws each method on one scale, and marks only the one that left", async () => {
  const [safe, unsafe] = [await simulate(DRONE, "bcbf"), await simulate(DRONE, "none")];
  const maps = picturesOf(simulationReport([safe, unsafe])).slice(0, 2);
  const [first, second] = maps.map((map) => /<path d="([^"]*)"><title>room/.exec(map)[1]);
  expect(first).toBe(second);
  expect(maps.map((map) => map.includes(">left the safe set<"))).toEqual([false, true]);
  expect(simulationReport([unsafe])).toContain("over δ = 5 %");
  const justOver = { ...unsafe, peakViolation: { value: 0.06, low: 0.03, high: 0.12 } };
  expect(simulationReport([justOver])).toContain("these runs cannot judge δ = 5 %");
  expect(simulationReport([{ ...justOver, runs: 20000 }])).toContain("over δ = 5 %");
});

test("a robot on a line is drawn over time, between its walls", async () => {
  const robot = { ...SLIDER("x"), safe_set: { rail: { type: "box", min: [-1], max: [1] } } };
  const [chart] = picturesOf(simulationReport([await simulate(robot, "bcbf")]));
  expect(chart).toContain("position, m over time");
  expect(chart.match(/>rail</g)).toHaveLength(2);
});

test("a robot with no position, and a result with no paths, leave out what they cannot show", async () => {
  const heater = { ...SLIDER("heat"), safe_set: { cool: { type: "formula", formula: "1 - heat" } } };
  const headings = headingsOf(simulationReport([await simulate(heater, "bcbf")]));
  expect(headings.slice(0, 4)).toEqual(["Verdict", "The worst run", "Clearance", "Figures"]);
  const bare = await simulate(DRONE, "bcbf", false);
  expect(headingsOf(simulationReport([bare]))).toEqual(["Verdict", "Figures", "Violation", "Margin"]);
});
