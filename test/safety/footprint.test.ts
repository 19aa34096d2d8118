import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { Model } from "../../src/model/Model.ts";
import { SafeSet } from "../../src/safeSet/SafeSet.ts";
import { Geometry } from "../../src/simulation/world/Geometry.ts";
import { filterBench } from "../support/filterBench.ts";
import { PlannedBackup } from "../../src/filter/backup/PlannedBackup.ts";

const RECTANGLE = "[[0.21, 0.165], [0.21, -0.165], [-0.21, -0.165], [-0.21, 0.165]]";
const FORK = [-0.2, -0.3, 0.5, -0.3, 0.5, -0.2, 0.1, -0.2, 0.1, 0.2, 0.5, 0.2, 0.5, 0.3, -0.2, 0.3];
const base = (footprint = RECTANGLE, more = {}, type = "differential_drive") => ({
  ...BUILT_IN_MODELS[type],
  footprint,
  process_noise: 1e-5,
  ...more,
});
const pole = (x, y, radius = 0.01) => ({ type: "cylinder", center: [x, y], radius });
const polygon = (points, stay) => ({ type: "polygon", points, stay });
const HOOK = "[[-1, -1], [1, -0.9], [0.9, 1], [0.8, -0.2], [-1, -0.3]]";
const box = (min, max) => ({ type: "box", min, max });
const wall = { type: "half_space", normal: [0, 1], offset: 0.22 };

/** Drives with a belief that is good to 2 mm, and judges by the true geometry. */
function drive(spec, safeSet, start, reference, seconds) {
  const { model, command } = filterBench(spec, safeSet);
  const truth = new Geometry(safeSet).clearanceFor(model);
  const [state, rates, input] = [
    Float64Array.from(start),
    new Float64Array(model.size),
    new Float64Array(model.input.length),
  ];
  let closest = Infinity;
  for (let time = 0; time < seconds; time += 0.02) {
    command(state, reference, 4e-6, time).forEach((value, k) => {
      const most = 0.02 * model.inputRate[k];
      input[k] += Math.min(Math.max(value - input[k], -most), most);
    });
    model.computeRates(state, input, rates);
    rates.forEach((rate, i) => (state[i] += 0.02 * rate));
    closest = Math.min(closest, truth(state));
  }
  return { end: [...state], closest };
}

describe("reading a footprint", () => {
  test("either winding, a closing corner and a corner on an edge come to the same outline", () => {
    const read = (footprint) => [...new Model(base(footprint)).footprint];
    expect(read("[[0, 1], [1e0, 0], [.5, 0], [0, 0], [0, 1]]")).toEqual(read([0, 0, 1, 0, 0, 1]));
  });

  test.each([
    ["[[0, 0], [1, 0], [0, 1]] and more", /expected a list of numbers/],
    ["[[0, 0], [1, 0, 2], [0, 1]]", /\[x, y\] for corner 2/],
    ["[[0, 0], [1, ], [0, 1]]", /\[x, y\] for corner 2/],
    [[0, 0, 1, 0, 1], /an x and a y for each corner/],
    [[0, 0, 1, 1, 0, 0], /3 different corners/],
    [[0, 0, 1, 1, 2, 2], /no area/],
    [[0, 0, 1, 1, 1, 0, 0, 1], /crosses itself: the edge from \(0, 0\) to \(1, 1\) meets that from \(1, 0\)/],
    [[...Array(40).keys()].flatMap((i) => [Math.cos(i / 7), Math.sin(i / 7)]), /40 corners; the limit is 32/],
  ])("%j is refused", (footprint, cause) => {
    expect(() => new Model(base(footprint))).toThrow(cause);
  });

  test("it needs a plane and a heading, which is the angle that turns the velocity", () => {
    expect(() => new Model(base(RECTANGLE, {}, "quadrotor"))).toThrow(/model\.footprint.*in the plane/);
    const puck = { states: ["x", "y"], inputs: ["u", "w"], dynamics: { x: "u", y: "w" }, footprint: RECTANGLE };
    expect(() => new Model(puck)).toThrow(/needs a heading state/);
    const dynamics = { steer: "w", x: "u*cos(a)", y: "u*sin(a)", a: "u*tan(steer)" };
    expect(new Model({ ...puck, states: Object.keys(dynamics), dynamics, angles: ["steer", "a"] }).heading).toBe(3);
  });
});

describe.each([RECTANGLE, FORK])("the clearance of %j", (footprint) => {
  const poses = Array.from({ length: 800 }, (_, i) => Float64Array.of(1.5 * Math.sin(i), 1.5 * Math.sin(2.3 * i), i));
  test.each([
    ["a box", box([-1.6, -1.5], [1.7, 1.8]), 1e-9],
    ["a pole", pole(0.3, 0.1), 1e-9],
    ["a pillar", pole(0.3, 0.1, 0.5), 1e-9],
    ["a flat formula", { type: "formula", formula: "1 - x + y/2" }, 1e-9],
    ["a curved formula", { type: "formula", formula: "hypot(x, y) - 0.3" }, 0.01],
    ["a polygon to stay out of", polygon(HOOK, "outside"), 1e-9],
    ["a polygon to stay in", polygon([-2, -2, 2, -2, 2, 2, 0.1, 2, 0, 0, -0.1, 2, -2, 2], "inside"), 1e-9],
  ])("from %s is the true one", (_, shape, slack) => {
    const model = new Model(base(footprint, { radius: 0.02 }));
    const [safeSet, truth] = [new SafeSet(model, { shape }), new Geometry({ shape }).clearanceFor(model)];
    const pairs = poses.map((pose) => [safeSet.computeClearance(pose, 0), truth(pose)]);
    expect(pairs.filter(([, real]) => real < -0.02).length).toBeGreaterThan(3);
    expect(pairs.filter(([own, real]) => real > 0 && (own > real + 1e-9 || own < real - slack))).toEqual([]);
    // A wall lets go of a tine that is put down wholly behind it, where no motion could have brought it unnoticed.
    const knowsEveryOverlap = footprint !== FORK || shape.type !== "polygon";
    expect(pairs.filter(([own, real]) => knowsEveryOverlap && real < 0 && own > 0)).toEqual([]);
  });
});

test("the margin grows with the heading's uncertainty, also where a flat front faces a pole", () => {
  for (const shape of [wall, pole(0.4, 0)]) {
    const { safeSet, believe } = filterBench(base(), { shape });
    const [sure, unsure] = [0, 0.01].map(
      (heading) => safeSet.assessRisk(believe([0, 0, 0], [0, 0, heading]), 0.01).margin,
    );
    expect(sure - unsure).toBeGreaterThan(0.009);
  }
});

describe("a base with a footprint", () => {
  test.each([0, 0.06, 0.14])("passes a gap of 0.5 m from %f m off its middle", (aside) => {
    const { end, closest } = drive(
      base(),
      { left: pole(1.5, 0.3, 0.05), right: pole(1.5, -0.3, 0.05) },
      [0, aside, 0],
      [0.5, 0],
      8,
    );
    expect(closest).toBeGreaterThan(0);
    expect(end[0]).toBeGreaterThan(2.5);
  });

  test.each(["differential_drive", "ackermann"])("as %s steers along a wall, and round a pole dead ahead", (type) => {
    for (const [shape, start] of [
      [wall, [0, -1, 0.6]],
      [pole(2, 0), [0, 0, 0]],
    ]) {
      const { end, closest } = drive(base(RECTANGLE, {}, type), { shape }, start, [0.5, 0], 10);
      expect(closest).toBeGreaterThan(0);
      expect(Math.hypot(end[0] - start[0], end[1] - start[1])).toBeGreaterThan(3);
    }
  });

  test.each([{}, { input_rate: [2, 2] }])(
    "stops a turn on the spot short of a wall, and stays in place: %j",
    (more) => {
      const { end, closest } = drive(base(RECTANGLE, more), { wall }, [0, 0, 0], [0, 2], 4);
      expect(closest).toBeGreaterThan(0);
      expect(closest).toBeLessThan(0.02);
      expect(end.slice(0, 2)).toEqual([0, 0]);
    },
  );

  test("takes a pole between its forks, but not into its body", () => {
    const { end, closest } = drive(base(FORK, {}, "omnidirectional"), { pole: pole(1, 0) }, [0, 0, 0], [0.5, 0, 0], 6);
    expect(closest).toBeGreaterThan(0);
    expect(end[0]).toBeCloseTo(0.88, 1);
  });

  test("is held off a cylinder that comes at its side", () => {
    const { safeSet, command } = filterBench(base(RECTANGLE, {}, "omnidirectional"), {});
    safeSet.updateObstacles([["walker", { ...pole(0, 0.4, 0.2), velocity: [0, -0.3] }]]);
    expect(command([0, 0, 0], [0.4, 0, 0])[1]).toBeLessThan(-0.1);
  });

  test("needs a room that it fits in at some heading", () => {
    const room = (width) => () => filterBench(base(), { room: box([0, 0], [width, 2]) });
    expect(room(0.35)).not.toThrow();
    expect(room(0.32)).toThrow(/safe_set\.room.*empty for a robot of this footprint/);
  });

  test("that is accelerated is planned for", () => {
    expect(filterBench(base(RECTANGLE, {}, "unicycle"), { wall }).filter.backup).toBeInstanceOf(PlannedBackup);
  });
});

describe.each([
  ["a disc", { footprint: undefined, radius: 0.2 }],
  ["a rectangle", {}],
])("%s and a polygon", (_, body) => {
  const zone = polygon([1, -2, 4, -2, 4, 2, 1, 2], "outside");

  test.each([
    ["differential_drive", [0, 0, 0], [0.5, 0]],
    ["omnidirectional", [0, 0, 0.3], [0.5, 0, 0]],
    ["unicycle", [0, 0, 0, 0], [1, 0]],
  ])("as %s it is kept from a thin wall", (type, start, reference) => {
    const limits = type === "unicycle" ? { input_min: [-1, -2], input_max: [1, 2] } : {};
    const fence = polygon([1, -9, 1.02, -9, 1.02, 9, 1, 9], "outside");
    const { closest, end } = drive(base(RECTANGLE, { ...body, ...limits }, type), { fence }, start, reference, 4);
    expect(closest).toBeGreaterThan(0);
    expect(closest).toBeLessThan(0.35);
    expect(end[0]).toBeLessThan(1);
  });

  test("it is known to be in a zone, and can drive out but no deeper", () => {
    const spec = base(RECTANGLE, body);
    const { safeSet, believe } = filterBench(spec, { zone });
    expect(safeSet.assessRisk(believe([2, 0, 0], 1e-4), 0.01).risk).toBe(1);
    expect(drive(spec, { zone }, [2, 0, Math.PI], [0.5, 0], 5).end[0]).toBeLessThan(0);
    expect(drive(spec, { zone }, [2, 0, 0], [0.5, 0], 2).end[0]).toBeLessThan(2.01);
  });

  test("one that crosses itself, or is too small to stay in, is refused", () => {
    const inside = (points) => () => filterBench(base(RECTANGLE, body), { yard: polygon(points, "inside") });
    expect(inside([0, 0, 4, 4, 4, 0, 0, 4])).toThrow(/safe_set\.yard\.points.*crosses itself/);
    expect(inside([0, 0, 4, 0, 0, 0.3])).toThrow(/safe_set\.yard.*empty/);
  });
});
