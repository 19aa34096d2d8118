import { FloorTracker } from "../../src/crazyflie/FloorTracker.ts";
import { gaussian } from "../support/noise.ts";
import { rehearse } from "./rehearse.ts";

/** The worst error of the height in 6 s, with the range at 40 Hz, a log at 50 Hz and an onboard height that lags. */
function worstError({ heightAt = () => 1, floorAt = () => 0, tiltAt = () => 0 }) {
  const [tracker, noise] = [new FloorTracker(), gaussian(1)];
  let [z, worst, missing] = [heightAt(0), 0, 0];
  for (let time = 0; time < 6; time += 0.02) {
    const ranged = Math.floor(time * 40) / 40;
    const range = (heightAt(ranged) - floorAt(ranged)) / Math.cos(tiltAt(ranged)) + 0.003 * noise();
    z += heightAt(time) - heightAt(time - 0.02) + 0.1 * (heightAt(time) - floorAt(ranged) - z);
    const height = tracker.heightOf({ time, z, range });
    if (height === undefined) missing++;
    else worst = Math.max(worst, Math.abs(height - heightAt(time)));
  }
  expect(missing).toBeLessThan(20);
  return worst;
}

const table = (height, edge) => (time) => height * Math.max(0, Math.min(1, (time - 2) / edge, (4 - time) / edge));

test.each([
  ["a table", { floorAt: table(0.7, 0.01) }],
  ["a table whose edge takes 0.1 s to cross", { floorAt: table(0.7, 0.1) }],
  ["a box", { floorAt: table(0.2, 0.01) }],
  ["a pit", { floorAt: table(-0.4, 0.01) }],
  ["a table, in a climb", { floorAt: table(0.7, 0.01), heightAt: (time) => 0.5 + 0.3 * time }],
  ["a flat floor, bobbing at 1.2 m/s", { heightAt: (time) => 1 - 0.6 * Math.cos(2 * time) }],
  ["a flat floor, tilting to and fro", { tiltAt: (time) => 0.4 * Math.sin(8 * time) }],
])("the height holds over %s", (_, flight) => {
  expect(worstError(flight)).toBeLessThan(0.06);
});

test("a drone that is pushed up over a table stays under the ceiling, and knows its height", () => {
  const step = "simulated_crazyflie.floor_step";
  const { flight, drone, log, until, untilState } = rehearse("flow", `${step}.beyond_x=0.4`, `${step}.height=0.25`);
  untilState("flying");
  let [worst, overTable] = [0, 0];
  until(() => {
    const [x, , z] = drone.airframe.position;
    worst = Math.max(worst, Math.abs(flight.belief.mean[2] - z));
    overTable += Number(x > 0.4);
    return log.state !== "flying";
  });
  expect(overTable).toBeGreaterThan(200);
  expect(worst).toBeLessThan(0.1);
  expect(log.closest.distance).toBeGreaterThan(0);
});
