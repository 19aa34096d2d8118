import { Lockstep } from "../../src/simulation/crazyflie/Lockstep.ts";

function bench() {
  const lockstep = new Lockstep();
  const heard = lockstep.follow(100);
  /** The simulated time that passes in so many real seconds. */
  const passes = (seconds, each = () => {}) => {
    const before = lockstep.time;
    for (let i = 0; i < 100 * seconds; i++) {
      each();
      lockstep.tick();
    }
    return lockstep.time - before;
  };
  return { heard, passes };
}

it("keeps real time before a node has started, and while it speaks", () => {
  const { heard, passes } = bench();
  expect([passes(1), passes(1, heard)]).toEqual([expect.closeTo(1), expect.closeTo(1)]);
});

it("waits out each stall of a second", () => {
  const { heard, passes } = bench();
  for (let stall = 0; stall < 3; stall++) {
    expect(passes(1, heard)).toBeCloseTo(1);
    expect(passes(1)).toBeLessThan(0.05);
  }
});

it("goes on without a node that stays silent", () => {
  const { heard, passes } = bench();
  heard();
  expect(passes(5)).toBeCloseTo(3.5);
});
