import * as fc from "fast-check";
import { Pose } from "../../src/perception/planar/Pose.ts";
import { Sways } from "../../src/perception/planar/Sways.ts";

const number = (min, max) => fc.double({ min, max, noNaN: true });
const place = fc.record({ x: number(-50, 50), y: number(-50, 50) });
const bits = fc.array(fc.record({ at: place, sway: number(0, 2) }), { maxLength: 20 });

function swingOver(before, since, probe) {
  const [sways, then, pose] = [new Sways(), new Sways(), new Pose()];
  const add = ({ at, sway }) => sways.extendTo(Object.assign(pose, at, { sway: pose.sway + sway }));
  before.forEach(add);
  then.copyFrom(sways);
  since.forEach(add);
  return sways.swingSince(then, probe);
}

test("the swing of a place is never less than each sway times its distance from the robot", async () => {
  const holds = (before, since, probe) => {
    const exact = since.reduce((sum, { at, sway }) => sum + sway * Math.hypot(at.x - probe.x, at.y - probe.y), 0);
    expect(swingOver(before, since, probe)).toBeGreaterThan(exact - 1e-4);
  };
  await fc.assert(fc.property(bits, bits, place, holds), { seed: 1 });
});

test("and is just that for a robot that turns on the spot", () => {
  const [earlier, turn] = [
    { at: { x: -9, y: 0 }, sway: 5 },
    { at: { x: 1, y: 1 }, sway: 0.5 },
  ];
  expect(swingOver([earlier], [turn, turn, turn], { x: 4, y: 5 })).toBeCloseTo(1.5 * 5);
});
