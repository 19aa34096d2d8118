// A step in one bay of a warehouse, which has few such bays or many. And what it costs to take each map in.
import { parseRobot } from "../dist/config/parseParameters.js";
import { readParameterFile } from "../dist/config/readParameterFile.js";
import { Belief } from "../dist/estimation/Belief.js";
import { traceMap } from "../dist/safeSet/map/TracedMap.js";
import { packagePath } from "../dist/setup/paths.js";
import { SLOWEST, median, microsecondsEach, printTable, slowest } from "./measure.js";

const SIZES = [[300, 300], [1000, 1700], [4000, 4000]]; // prettier-ignore
const RESOLUTION = 0.05;
/** Cells from one rack to the next. */
const BAY = 50;
const STEPS = 400;
const ROUNDS = 9;

/** Each bay has a slanted rack and a round post. The origin is in an aisle near the middle. */
function warehouse(width, height) {
  const cells = new Int8Array(width * height).map((_, i) => {
    const [x, y] = [((i % width) % BAY) - BAY / 2, (Math.floor(i / width) % BAY) - BAY / 2];
    return (Math.abs(x + 0.3 * y) < 8 && Math.abs(y - 0.3 * x) < 5) || Math.hypot(x - 18, y - 9) < 3 ? 100 : 0;
  });
  const [x, y] = [width, height].map((side) => -RESOLUTION * BAY * Math.round(side / BAY / 2));
  return { width, height, resolution: RESOLUTION, origin: { x, y, yaw: 0 }, cells };
}

function prepare([width, height]) {
  const depot = readParameterFile(packagePath("config/scenarios/depot.yaml"));
  const { model, safeSet, supervisor } = parseRobot({ ...depot, safe_set: { site: { type: "map", topic: "map" } } });
  const work = traceMap(warehouse(width, height), safeSet.maps[0].spec);
  const slices = [];
  let piece;
  do slices.push(microsecondsEach(1000, () => (piece = work.next())));
  while (!piece.done);
  safeSet.maps[0].setMap(piece.value);

  const belief = Belief.initial(model);
  const reference = [1, 0.3];
  const step = (i) => {
    belief.lastMeasurement = belief.time += 0.05;
    belief.mean[0] = 2 * Math.sin((2 * Math.PI * i) / STEPS);
    belief.mean[1] = 0.3;
    supervisor.setBelief(belief);
    supervisor.setReference(belief.time, reference);
    supervisor.step(belief.time);
  };
  const drive = (withStatus) => {
    for (let i = 0; i < STEPS; i++) {
      step(i);
      if (withStatus) supervisor.getStatus();
    }
  };
  const intake = [slices.reduce((sum, slice) => sum + slice), Math.max(...slices)];
  return { row: [`${width} × ${height}`, String(piece.value.walls.size), ...intake], step, drive, times: [[], []] };
}

export default function maps() {
  const cases = SIZES.map(prepare);
  for (let round = -ROUNDS; round < ROUNDS; round++) {
    for (const { drive, times } of cases) {
      times.forEach((kept, withStatus) => {
        const time = microsecondsEach(STEPS, () => drive(withStatus));
        if (round >= 0) kept.push(time);
      });
    }
  }
  const smallest = median(cases[0].times[1]);
  printTable(
    "Maps",
    [
      "Cells",
      "Walls",
      "ms to trace",
      "Longest slice, ms",
      "µs a step",
      "With its status",
      "Against the smallest",
      ...SLOWEST,
    ],
    cases.map(({ row, step, times }) => [
      ...row,
      ...times.map(median),
      median(times[1]) / smallest,
      ...slowest(STEPS, step),
    ]),
  );
}
