import { Matrix } from "ml-matrix";
import { Belief } from "../../src/estimation/Belief.ts";
import { RigidTransform } from "../../src/geometry/RigidTransform.ts";
import { toArray, toVector, ZERO } from "../../src/geometry/vectors.ts";
import { CommandCodec } from "../../src/messages/CommandCodec.ts";
import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { Model } from "../../src/model/Model.ts";
import { CommandMarkers } from "../../src/report/markers/CommandMarkers.ts";
import { planMarkers, robotMarkers } from "../../src/report/markers/robotMarkers.ts";
import { SafeSetMarkers } from "../../src/report/markers/SafeSetMarkers.ts";
import { SafeSet } from "../../src/safeSet/SafeSet.ts";
import { near } from "../messages/messageBench.ts";

const drone = new Model(BUILT_IN_MODELS.drone);
const rover = new Model(BUILT_IN_MODELS.differential_drive);
const BOX = { type: "box", min: [-1, -2, 0], max: [1, 2, 3] };
const WEDGE = {
  type: "polytope",
  faces: {
    floor: { normal: [0, 0, -1], offset: 0 },
    west: { normal: [-1, 0, 0], offset: 0 },
    south: { normal: [0, -1, 0], offset: 0 },
    roof: { normal: [2, 2, 2], offset: 4 },
  },
};
const cornersOf = (markers) =>
  new Set(
    markers.flatMap(({ points }) =>
      points.map((point) =>
        toArray(point)
          .map((v) => Math.round(v * 1e3) / 1e3)
          .join(),
      ),
    ),
  );

test.each([
  ["a box", drone, BOX, 8],
  ["a tetrahedron", drone, WEDGE, 4],
  ["a room on the floor", rover, { type: "box", min: [-1, -2], max: [1, 2] }, 4],
  ["an open wall", rover, { type: "half_space", normal: [1, 1], offset: 1 }, 2],
  ["a ceiling", drone, { type: "half_space", normal: [0, 0, 1], offset: 2 }, 4],
])("the corners of %s lie on the edge of the safe set", (_, model, shape, count) => {
  const markers = new SafeSetMarkers(model).edges({ shape }, ZERO);
  const safeSet = new SafeSet(model, { shape });
  expect(cornersOf(markers).size).toBe(count);
  for (const point of markers[0].points) {
    expect(safeSet.computeClearance(Float64Array.of(...toArray(point), 0, 0, 0), 0)).toBeCloseTo(0, 6);
  }
});

test("each face is moved in by the margin of the filter's constraint of its name, until nothing is left", () => {
  const shapes = { rooms: { type: "union", members: { hall: BOX, corner: WEDGE } } };
  const names = new SafeSet(drone, shapes).table.constraints.map(({ name }) => name);
  const draw = (margin) =>
    new SafeSetMarkers(drone).margins(
      shapes,
      ZERO,
      names.map((name) => ({ name, margin: margin(name) })),
    );
  const [hall, corner] = draw((name) => ({ "rooms.hall.x_max": 0.25, "rooms.corner.floor": 0.5 })[name] ?? 0);
  expect([...cornersOf([hall])]).toEqual(expect.arrayContaining(["0.75,2,3", "-1,-2,0"]));
  expect(cornersOf([corner])).toEqual(new Set(["0,0,0.5", "1.5,0,0.5", "0,1.5,0.5", "0,0,2"]));
  expect(draw(() => 1.1)).toEqual([]);
});

test("a formula of the position is traced, and one of the speed is left out", () => {
  const shapes = {
    pond: { type: "formula", formula: "x^2 + 4*y^2 - 4" },
    slow: { type: "formula", formula: "1 - vx" },
  };
  const [pond, ...others] = new SafeSetMarkers(drone).edges(shapes, toVector([0.3, 0, 1]));
  expect([others, pond.points.length > 100]).toEqual([[], true]);
  for (const { x, y, z } of pond.points) expect([Math.hypot(x, 2 * y), z]).toEqual(near([2, 1], 1));
});

test.each([[[0.5, 0.2, -0.1, 0.2, 0.3, 0.05, -0.1, 0.05, 0.1]], [[0.3, 0, 0, 0, 0.2, 0, 0, 0, 0.1]]])(
  "the ellipsoid of %j has that shape, at 95 %%",
  (entries) => {
    const belief = new Belief(6);
    entries.forEach((entry, i) => (belief.covariance[6 * Math.floor(i / 3) + (i % 3)] = entry));
    const [{ pose, scale }] = robotMarkers(drone, belief);
    const turn = new RigidTransform(ZERO, pose.orientation);
    const axes = new Matrix(
      Matrix.diag(toArray(scale))
        .to2DArray()
        .map((axis) => toArray(turn.rotate(toVector(axis)))),
    );
    expect(
      axes
        .transpose()
        .mmul(axes)
        .div(4 * 7.815)
        .to1DArray(),
    ).toEqual(near(entries));
  },
);

test("an acceleration is an arrow, a velocity is the arc that it would drive, and zero is nothing", () => {
  const draw = (model, type, input) => {
    const codec = new CommandCodec({ model, frame: "world", warn() {} }, { type });
    return new CommandMarkers(model, codec).draw("reference", Float64Array.from(input), Belief.initial(model));
  };
  expect(draw(drone, "AccelStamped", [4, 0, -2])).toMatchObject([{ type: 0, points: [ZERO, toVector([1, 0, -0.5])] }]);
  const [{ points }] = draw(rover, "Twist", [0.5, 1]);
  expect(toArray(points.at(-1))).toEqual(near([0.5 * Math.sin(1.5), 0.5 * (1 - Math.cos(1.5)), 0], 5));
  expect([draw(rover, "Twist", [0, 0]), draw(drone, "AccelStamped", [0, 0, 0])]).toEqual([[], []]);
});

test("a plan is one line through its positions, and no plan is nothing", () => {
  const [{ ns, points }] = planMarkers(rover, Float64Array.of(1, 2, 3, 4, 5, 6));
  expect([ns, points.map(toArray)]).toEqual([
    "plan",
    [
      [1, 2, 0],
      [3, 4, 0],
      [5, 6, 0],
    ],
  ]);
  expect([planMarkers(rover, []), planMarkers(rover, [0, 0, NaN, 1])]).toEqual([[], []]);
});
