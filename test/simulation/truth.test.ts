import { buildRobot } from "../../src/config/buildRobot.ts";
import { parseParameters } from "../../src/config/parseParameters.ts";
import { Belief } from "../../src/estimation/Belief.ts";
import { Pipeline } from "../../src/pipeline/Pipeline.ts";
import { RandomStream } from "../../src/simulation/RandomStream.ts";
import { Simulator } from "../../src/simulation/Simulator.ts";
import { Judge } from "../../src/simulation/study/Judge.ts";
import { emptyTally, figuresOf } from "../../src/simulation/study/Tally.ts";
import { Geometry } from "../../src/simulation/world/Geometry.ts";
import { World } from "../../src/simulation/world/World.ts";

const RAIL = { rail: { type: "box", min: [-2], max: [2] } } as const;

/** A bead of radius 0.1 m on a rail, which moves at up to 1 m/s. */
const bead = (changes = {}) =>
  parseParameters({
    model: {
      states: ["x"],
      inputs: ["v"],
      dynamics: { x: "v" },
      radius: 0.1,
      process_noise: 0,
      initial_variance: 0,
      input_min: -1,
      input_max: 1,
    },
    sensors: { ruler: { measures: ["x"], stddev: 0.01, rate: 10 } },
    safe_set: RAIL,
    ...changes,
  });

describe("the true geometry", () => {
  const box = (min, max) => ({ type: "box", min, max });
  const faces = { a: { normal: [3, 4, 0], offset: 5 }, b: { normal: [0, -2, 1], offset: 1 } };

  test.each([
    [box([-1, -2, 0], [1, 2, 3]), 0.5 - 0.1],
    [{ type: "half_space", ...faces.a }, 0.7 - 0.1],
    [{ type: "polytope", faces }, -0.1],
    [{ type: "sphere", center: [3.5, 0, 5], radius: 1 }, 4 - 0.1],
    [{ type: "cylinder", center: [3.5, 4, 9], radius: 1 }, 4 - 0.1],
    [{ type: "union", members: { a: box([-1, -1, 0], [0.2, 1, 2]), b: box([-0.5, -0.3, 0], [3, 1, 2]) } }, 0.3 - 0.1],
    [{ type: "formula", formula: "2 - x - vx" }, 1.25],
  ])("measures %j as by hand, and everywhere as the filter does", (shape, byHand) => {
    const { parameters, model, safeSet } = buildRobot(
      parseParameters({ model: { type: "drone", radius: 0.1 }, safe_set: { shape } }),
    );
    const clearance = new Geometry(parameters.safe_set).clearanceFor(model);
    const state = new Float64Array(model.size);
    state.set([0.5, 0, 1, 0.25]);
    expect(clearance(state)).toBeCloseTo(byHand, 9);
    const random = new RandomStream("places");
    random.restart("1");
    for (let i = 0; i < 100; i++) {
      random.fillNormal(state);
      expect(clearance(state)).toBeCloseTo(safeSet.computeClearance(state, 0), 9);
    }
    expect(clearance(state.fill(NaN))).toBe(-Infinity);
  });

  test("is not moved by what the filter is told", () => {
    const judged = (method, changes) => {
      const simulator = new Simulator(bead({ "safety.method": method, "simulation.duration": 5 }), () => 0);
      const judge = new Judge(simulator);
      simulator.pipeline.robot.safeSet.updateObstacles(changes);
      const tally = emptyTally(simulator.scenario.steps);
      judge.watch({ seed: 1, index: 0, keepPath: false }, tally);
      return { ...figuresOf(tally, { hasGoal: false, lands: false }), outside: tally.outside };
    };
    const phantom = [["phantom", { type: "sphere", center: [1], radius: 0.2 }]];

    const [plain, misled] = [judged("none", []), judged("none", phantom)];
    expect(misled.beliefUnsafe.value).toBeGreaterThan(plain.beliefUnsafe.value);
    expect(misled.outside).toEqual(plain.outside);
    // The filter stops at the phantom, 1.2 m short of the true wall.
    expect(judged("bcbf", phantom).standoff.mean).toBeCloseTo(1.2, 1);
    expect(judged("bcbf", []).standoff.mean).toBeCloseTo(0, 1);
  });
});

describe("robots that share a world", () => {
  /** Each is pushed at its `speed` for `seconds`, behind a filter of its own. */
  function drive(beads, seconds) {
    const world = new World(new Geometry(RAIL), 100);
    const all = beads.map(({ speed, ...changes }) => {
      const parameters = bead(changes);
      const pipeline = new Pipeline(buildRobot(parameters), { forecast: "never" });
      pipeline.reset(0, Belief.initial(pipeline.robot.model));
      return { speed, pipeline, robot: world.add(parameters), errors: [] };
    });
    for (world.restart("test"); world.time < seconds; world.tick()) {
      for (const { speed, pipeline, robot, errors } of all) {
        robot.sense(world.time, (reading) => {
          errors.push(reading.values[0] - robot.state[0]);
          pipeline.measure(reading, world.time);
        });
        pipeline.setReference(world.time, [speed]);
        robot.command.set(pipeline.step(world.time).command);
        pipeline.recordCommand(world.time, robot.command);
      }
    }
    return all.map(({ robot, errors }) => ({
      x: robot.state[0],
      clearance: world.clearanceFor(robot)(robot.state),
      errors,
    }));
  }
  const left = { "model.initial_state": [-0.5] };
  const right = { "model.initial_state": [0.5], "model.radius": 0.3 };

  test("are each kept from the walls by their own filter, on noise of their own", () => {
    const [one, other] = drive(
      [
        { ...left, speed: -1 },
        { ...right, speed: 1 },
      ],
      6,
    );
    expect([one.x, other.x]).toEqual([expect.closeTo(-1.9, 1), expect.closeTo(1.7, 1)]);
    expect(one.errors[0]).not.toBeCloseTo(other.errors[0], 6);
    expect(drive([{ ...left, speed: -1 }], 6)).toEqual([one]);
  });

  test("collide with each other, of which their filters know nothing", () => {
    const pair = [
      { ...left, speed: 0.2 },
      { ...right, speed: -0.2 },
    ];
    expect(drive(pair, 1).map(({ clearance }) => clearance)).toEqual([expect.closeTo(0.2), expect.closeTo(0.2)]);
    expect(drive(pair, 2).map(({ clearance }) => clearance)).toEqual([expect.closeTo(-0.2), expect.closeTo(-0.2)]);
  });
});
