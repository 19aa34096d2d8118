import { Geometry } from "../../src/simulation/world/Geometry.ts";
import { rehearse, shipped } from "./rehearse.ts";

/** A whole flight against the scripted operator. */
function fly(seed: number, ...overrides: string[]) {
  const run = rehearse(
    "multiranger",
    `simulated_crazyflie.seed=${seed}`,
    "scripted_operator.duration=20",
    ...overrides,
  );
  run.finish();
  const gapAt = new Geometry(shipped("multiranger").simulation.world).clearanceFor(run.flight.pipeline.robot.model);
  const path = run.log.truth.map(({ position }) => position);
  const steps = path.slice(1).map(([x, y], i) => Math.hypot(x - path[i][0], y - path[i][1]));
  return {
    ...run,
    gap: path.reduce((least, position) => Math.min(least, gapAt(Float64Array.from(position))), Infinity),
    distance: steps.reduce((sum, step) => sum + step),
  };
}

test.each([1, 2])("flight %i gets about a room that it was never told of, without a touch", (seed) => {
  const { gap, distance, log, warnings } = fly(seed);
  expect(gap).toBeGreaterThan(0);
  expect(distance).toBeGreaterThan(4);
  expect(log.duration).toBeGreaterThan(19.9);
  expect(warnings.filter((warning) => !warning.startsWith("Takeoff refused"))).toEqual([
    expect.stringContaining("so few beams can miss a thing"),
  ]);
});

test("the same operator hits that room when nothing filters", () => {
  expect(fly(1, "safety.method=none").gap).toBeLessThan(0);
});

test("it does not take off until the deck is heard", () => {
  const { drone, log, wait, untilState } = rehearse("multiranger");
  drone.isRanging = false;
  wait(5);
  expect(log.changes).toEqual([]);
  drone.isRanging = true;
  untilState("flying");
});

test("a deck that falls silent brakes the drone, which then lands where it is", () => {
  const { drone, log, until, untilState, speed, finish } = rehearse("multiranger");
  untilState("flying");
  until(() => speed() > 0.7);
  const [x, y] = drone.airframe.position;
  drone.isRanging = false;
  finish();
  expect(log.changes.find(({ state }) => state === "landing")?.reason).toMatch(/stale_belief/);
  expect(Math.hypot(drone.airframe.position[0] - x, drone.airframe.position[1] - y)).toBeLessThan(1.2);
});
