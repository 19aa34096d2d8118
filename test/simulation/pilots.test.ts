import { BUILT_IN_MODELS } from "../../src/model/builtInModels.ts";
import { Model } from "../../src/model/Model.ts";
import { Joystick } from "../../src/simulation/pilots/Joystick.ts";
import { Lqr } from "../../src/simulation/pilots/Lqr.ts";
import { Navigator } from "../../src/simulation/pilots/Navigator.ts";
import { Operator } from "../../src/simulation/pilots/Operator.ts";
import { runPython } from "../support/python.ts";

const { drone, unicycle, quadrotor, differential_drive } = BUILT_IN_MODELS;
const vector = (...values: number[]) => Float64Array.from(values);
const near = (values: number[]) => values.map((value) => expect.closeTo(value, 9));

function pushed(spec, direction: number[], state?: number[]) {
  const model = new Model(spec);
  const joystick = new Joystick(model, 1);
  joystick.push(state ? vector(...state) : model.initialState, vector(...direction));
  return [...joystick.input];
}

function pushesOf(aim, count: number) {
  const operator = new Operator(new Model(drone), { aim, period: 5, effort: 1 });
  operator.restart("test");
  return Array.from({ length: count }, (_, push) => [...operator.reference(5 * push, new Float64Array(6))]);
}

describe("the operator", () => {
  test("pushes at full input along x, and turns every period", () => {
    expect(pushesOf("x", 3)).toEqual([near([3, 0, 0]), near([-3, 0, 0]), near([3, 0, 0])]);
  });

  test("visits all eight corners at full input, and never one twice running", () => {
    const pushes = pushesOf("corners", 100).map((push) => push.map((input) => input.toFixed(6)).join());
    expect(new Set(pushes).size).toBe(8);
    expect(pushes.join().replaceAll("-", "").split(",")).toEqual(Array(300).fill("3.000000"));
    expect(pushes.filter((push, i) => push === pushes[i - 1])).toEqual([]);
  });

  test("pushes at random with one input at its limit", () => {
    const pushes = pushesOf("random", 50);
    expect(new Set(pushes.map(String)).size).toBe(50);
    expect(pushes.map((push) => Math.max(...push.map(Math.abs)))).toEqual(near(Array(50).fill(3)));
  });

  test("tilts a quadrotor the way that its heading calls for", () => {
    const [, roll, pitch] = pushed(quadrotor, [1, 0, 0]);
    expect([roll, pitch]).toEqual(near([0, 0.3]));
    const facingY = Array.from({ length: 12 }, (_, i) => (i === 8 ? Math.PI / 2 : 0));
    expect(pushed(quadrotor, [1, 0, 0], facingY).slice(1, 3)).toEqual(near([0.3, 0]));
    expect(pushed(quadrotor, [0, 0, -1])[0]).toBe(-3);
  });

  test("turns a cart that cannot reverse towards what lies behind it", () => {
    expect(pushed({ ...differential_drive, input_min: [0, -2] }, [-1, 0.5])).toEqual(near([0, 2]));
  });

  test("pushes the inputs themselves if the robot has no position", () => {
    const heater = { states: ["heat"], inputs: ["power"], dynamics: { heat: "power" }, process_noise: 0 };
    expect(pushed({ ...heater, input_min: -1, input_max: 2 }, [1])).toEqual([2]);
  });
});

describe("the LQR", () => {
  const weights = { state_weights: [10, 5, 5, 5], input_weights: [5, 10] };

  test("gives the unicycle the acceleration that SciPy's Riccati solution asks for", () => {
    const [px, py, v, phi] = [1, 1.5, 2, 0.7];
    const script = `
import json, numpy as np, scipy.linalg
A, B, R = np.eye(4, k=2), np.eye(4, 2, k=-2), np.diag([5.0, 10])
P = scipy.linalg.solve_continuous_are(A, B, np.diag([10.0, 5, 5, 5]), R)
error = [${px - 8}, ${py}, ${v * Math.cos(phi)}, ${v * Math.sin(phi)}]
print(json.dumps(list(-np.linalg.solve(R, B.T @ P) @ error)))`;
    const [a, omega] = new Lqr(new Model(unicycle), weights).towards(vector(8, 0), 0, vector(px, py, v, phi));
    const acceleration = [a * Math.cos(phi) - v * omega * Math.sin(phi), a * Math.sin(phi) + v * omega * Math.cos(phi)];
    expect(acceleration).toEqual(near(JSON.parse(runPython(["-c", script]))));
  });

  test("asks for no turn at rest, and keeps within the limits", () => {
    const lqr = new Lqr(new Model({ ...unicycle, input_min: -2, input_max: 2 }), weights);
    expect([...lqr.towards(vector(8, 0), 0, vector(0, 1.5, 0, 0))]).toEqual(near([2, 0]));
  });

  test.each([differential_drive, quadrotor])("refuses a robot that it does not suit", (spec) => {
    const model = new Model(spec);
    const ones = (count) => Array(count).fill(1);
    const fitting = { state_weights: ones(2 * model.dimensions), input_weights: ones(model.dimensions) };
    expect(() => new Lqr(model, fitting)).toThrow(/simulation.lqr: it suits a robot whose inputs/);
  });
});

test("without an LQR, a cart is driven past its waypoint before its goal counts", () => {
  const model = new Model(differential_drive);
  const navigator = new Navigator(model, { position: [0, 0], radius: 0.2, waypoints: { out: [1, 2] } }, undefined);
  const [state, rates] = [new Float64Array(3), new Float64Array(3)];
  let furthest = 0;
  navigator.restart();
  for (let time = 0; time < 30 && !navigator.hasArrived(state); time += 0.01) {
    model.computeRates(state, navigator.reference(time, state), rates);
    state.forEach((_, i) => (state[i] += 0.01 * rates[i]));
    furthest = Math.max(furthest, state[1]);
  }
  expect(navigator.hasArrived(state)).toBe(true);
  expect(furthest).toBeGreaterThan(1.8);
});
