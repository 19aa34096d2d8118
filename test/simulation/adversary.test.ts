import { parseParameters } from "../../src/config/parseParameters.ts";
import type { Adversary } from "../../src/simulation/pilots/Adversary.ts";
import { Scenario } from "../../src/simulation/Scenario.ts";
import { bcbf, parsed } from "./simulationSupport.ts";

const AIM = ["--set", "simulation.operator.aim=adversary"];
const simulate = (file, ...args) => parsed(bcbf(["simulate", file, ...AIM, "--json", ...args]));

test("it breaks the closed form on a bicycle, which the other operators do not", () => {
  const result = simulate(
    "test/fixtures/robots/bicycle.yaml",
    "--set",
    "safety.look_ahead=never",
    "--set",
    "safety.blind_time=0",
    "--runs",
    "40",
    "--threads",
    "1",
  );
  expect(result.keeps_promise).toBe(false);
  expect(result.peak_violation).toBeGreaterThan(0.25);
  expect(result.standoff).toBeLessThan(0);
});

test("it finds the same attack and figures on one thread and on two", () => {
  const [one, two] = ["1", "2"].map((threads) => {
    const result = simulate("wind", "--runs", "13", "--set", "simulation.duration=3", "--threads", threads);
    return { ...result, step_us: 0, stddev: result.stddev.standoff };
  });
  expect(one.attack).toMatch(/presses at room|holds/);
  expect(two).toEqual(one);
});

describe("on a robot with no position", () => {
  const { pilot } = new Scenario(
    parseParameters({
      model: {
        states: ["heat", "level"],
        inputs: ["fan", "pump"],
        dynamics: { heat: "-fan", level: "pump" },
        process_noise: 0.01,
        input_min: [-2, -4],
        input_max: [6, 8],
      },
      sensors: { dials: { measures: ["heat", "level"], stddev: 0.1, rate: 10 } },
      safe_set: { dry: { type: "formula", formula: "5 - level" }, cool: { type: "formula", formula: "1 - heat" } },
      simulation: { operator: { aim: "adversary", effort: 0.5 } },
    }),
  );
  const adversary = pilot as Adversary;
  const inputs = (time, heat) => [...adversary.reference(time, Float64Array.of(heat, 0))];
  beforeEach(() => {
    const [row] = adversary.targets();
    const moves = [1, -1].map((sense) => ({ stance: [0, sense], target: { row, sense, foresight: 0.5 } }));
    adversary.attack = { moves, period: 2 };
    adversary.restart();
  });

  test("the target decides the inputs that act on it, and the stance the others", () => {
    expect(adversary.describe()).toBe("presses at cool, then backs away from cool, for 2 s each");
    expect([inputs(0, 0), inputs(2, 0), inputs(4, 0)].flat()).toEqual([-1, 4, 3, -2, -1, 4]);
  });

  test("it keeps up a move that has got the robot out", () => {
    expect([inputs(0, 0), inputs(2, 1.5), inputs(2.5, 0.5)].flat()).toEqual([-1, 4, -1, 4, 3, -2]);
  });
});
