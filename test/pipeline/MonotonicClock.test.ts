import { MonotonicClock } from "../../src/pipeline/MonotonicClock.ts";

const PERIOD = 0.01;

/** A clock that has stepped at 100 Hz from 1000 s to 1001 s. */
function createClock() {
  const warnings = [];
  const clock = new MonotonicClock((kind, message) => warnings.push(`${kind}: ${message}`));
  for (let i = 0; i <= 100; i++) clock.updateAtStep(1000 + i * PERIOD);
  return { clock, warnings };
}

test("monotonic time equals source time until a jump", () => {
  const { clock, warnings } = createClock();
  expect([clock.update(1234.5), clock.convertStamp(7), clock.toSource(8), warnings]).toEqual([1234.5, 7, 8, []]);
});

describe.each([0.05, 0.3, 100])("after a jump back by %d s", (size) => {
  test("steps continue one period later, and outgoing times follow the source", () => {
    const { clock, warnings } = createClock();
    const times = [1001.01, 1001.02];
    expect(times.map((time) => clock.updateAtStep(time - size))).toEqual(times.map((time) => expect.closeTo(time, 9)));
    expect(clock.toSource(clock.time)).toBeCloseTo(1001.02 - size, 9);
    expect(warnings).toEqual([expect.stringMatching(/^clock: The clock went back from 1001\.00 s/)]);
  });

  test("stamps from either side of the jump keep their age", () => {
    const { clock } = createClock();
    for (const time of [1001.01, 1001.02]) clock.updateAtStep(time - size);
    expect(clock.convertStamp(1000.99)).toBeCloseTo(1000.99, 9);
    expect(clock.convertStamp(1001.015 - size)).toBeCloseTo(1001.015, 9);
  });
});

test("a stamp that leads the source slightly is not dated before a large jump", () => {
  const { clock } = createClock();
  clock.updateAtStep(901.01);
  expect(clock.convertStamp(901.03)).toBeCloseTo(1001.03, 9);
});

test("a measured forward jump keeps the age of a stamp from before it", () => {
  const { clock } = createClock();
  clock.recordJump(3600, 1001.01);
  expect([1000.9, 4601.01].map((stamp) => clock.convertStamp(stamp))).toEqual([
    expect.closeTo(1000.9, 9),
    expect.closeTo(1001.01, 9),
  ]);
});

test("without steps, a jump takes the last interval between calls", () => {
  const clock = new MonotonicClock();
  expect([10, 10.1, 3].map((time) => clock.update(time)).at(-1)).toBeCloseTo(10.2, 9);
});

test("jitter and out-of-order calls cause no drift, and step times never decrease", () => {
  const { clock, warnings } = createClock();
  const times = Array.from({ length: 10_000 }, (_, i) => {
    const time = 1001 + i * 0.001 + 0.004 * Math.sin(2 * i);
    clock.update(time - 0.05);
    return clock.updateAtStep(time);
  });
  expect(times).toEqual(times.toSorted((a, b) => a - b));
  expect([clock.toSource(2000), warnings]).toEqual([2000, []]);
});
