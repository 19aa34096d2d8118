import { readParameterFile } from "../../src/config/readParameterFile.ts";
import { Belief } from "../../src/estimation/Belief.ts";
import { toArray } from "../../src/geometry/vectors.ts";
import { CdrWriter } from "../../src/messages/cdr/CdrWriter.ts";
import { readSeen, SEEN, writeSeen } from "../../src/messages/cdr/writeSeen.ts";
import { decodeMessage } from "../../src/messages/decodeMessage.ts";
import { toHeader } from "../../src/messages/stamps.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { Model } from "../../src/model/Model.ts";
import { robotMarkers } from "../../src/report/markers/robotMarkers.ts";
import { seenMarkers } from "../../src/report/markers/seenMarkers.ts";
import { simulationReport } from "../../src/report/pages/simulationReport.ts";
import { withoutDrift } from "../../src/report/withoutDrift.ts";
import { runStudy } from "../../src/simulation/study/runStudy.ts";
import { prepareStudy } from "../../src/simulation/study/Study.ts";
import { near } from "../messages/messageBench.ts";

const TRIANGLE = [0, 0, 2, 0, 0, 1];
const SQUARE = [0, 0, 1, 0, 1, 1, 0, 1];

test.each([
  { points: [], free: [] },
  { points: [1, 2, 0.5, -3, 4, 0], free: [TRIANGLE, SQUARE] },
])("what was seen survives its message: %j", (seen) => {
  const bytes = writeSeen(new CdrWriter(), toHeader(1, "odom"), seen);
  expect(readSeen(decodeMessage(SEEN.type, bytes))).toEqual(seen);
});

test("points are dots and free space is closed lines, without what rviz would refuse", () => {
  const markers = seenMarkers({ points: [1, 2, 3, NaN, 0, 0, 7], free: [TRIANGLE, [0, 0, 1, 1]] });
  expect(markers.map(({ ns, type, points }) => [ns, type, points.flatMap(toArray)])).toEqual([
    ["points", 8, [1, 2, 3]],
    ["seen_space", 4, [0, 0, 0, 2, 0, 0, 0, 1, 0, 0, 0, 0]],
  ]);
  expect(seenMarkers({ points: [], free: [] })).toEqual([]);
});

test("the footprint turns with the believed heading", () => {
  const model = new Model({ ...BUILT_IN_MODELS.differential_drive, footprint: TRIANGLE, radius: 0 });
  const belief = Belief.initial(model);
  belief.mean.set([10, 20, Math.PI / 2]);
  const markers = robotMarkers(model, belief);
  expect(markers.map(({ ns }) => ns)).toEqual(["footprint", "belief"]);
  expect(markers[0].points.flatMap(({ x, y }) => [x, y])).toEqual(near([10, 20, 10, 22, 9, 20, 10, 20]));
});

test("what lay 2 m ahead of the believed pose is drawn 2 m ahead of the true one", () => {
  const drift = { believed: { position: [1, 1], heading: 0 }, truth: { position: [5, 0], heading: Math.PI / 2 } };
  expect(withoutDrift([3, 1, 0.4], 3, drift)).toEqual(near([5, 2, 0.4]));
});

test("the report of a robot that sees shows the world, and what the robot made of it", async () => {
  const parameters = readParameterFile("config/ground_robot_scan.yaml", { overrides: ["simulation.duration=2"] });
  const study = { scenario: "scan", parameters, method: "bcbf", epsilon: 0.5, runs: 1, seed: 1, keepPaths: true };
  const batch = prepareStudy(study, () => 0);
  const page = simulationReport([await runStudy(study, { capacity: 1, run: async (_, from, to) => batch(from, to) })]);
  for (const key of ["footprint", "remembered points", "seen free", "plan", "solid", "chair_leg"]) {
    expect(page).toContain(`>${key}</text>`);
  }
  expect(page).not.toContain("NaN");
});
