import { jest } from "@jest/globals";
import { Clock } from "../../src/ros/runtime/Clock.ts";

function makeClock(simulated) {
  const jumps = [];
  const clock = new Clock({ simulated, guard: (callback) => callback, onJump: (seconds) => jumps.push(seconds) });
  const onReset = jest.fn();
  clock.onReset(onReset);
  return { clock, jumps, onReset, callback: jest.fn() };
}

function tick(clock, ...times) {
  for (const time of times) {
    clock.tick(time);
    jest.runAllTimers();
  }
}

beforeEach(() => {
  jest.useFakeTimers({ now: 1.7e12 });
  Object.defineProperty(performance, "timeOrigin", { value: 1.7e12, configurable: true });
});
afterEach(() => jest.useRealTimers());

describe("on the wall clock", () => {
  test("a timer keeps its rate without drifting", () => {
    const { clock, callback } = makeClock(false);
    clock.every(1 / 30, callback);
    jest.advanceTimersByTime(10_010);
    expect(callback).toHaveBeenCalledTimes(300);
  });

  test.each([-3600, 3600])("a step of %d s moves the stamps, and neither delays nor hastens a timeout", (step) => {
    const { clock, callback, jumps, onReset } = makeClock(false);
    const start = clock.steady();
    clock.after(0.5, callback);
    jest.setSystemTime(Date.now() + step * 1000);
    jest.advanceTimersByTime(490);
    expect(callback).not.toHaveBeenCalled();
    jest.advanceTimersByTime(10);
    expect(callback).toHaveBeenCalledTimes(1);
    expect(clock.steady() - start).toBeCloseTo(0.5, 3);
    expect(clock.now() - start).toBeCloseTo(step + 0.5, 3);
    expect(clock.toSteady(clock.now())).toBeCloseTo(clock.steady(), 5);
    expect(jumps).toEqual([expect.closeTo(step, 3)]);
    expect(onReset).not.toHaveBeenCalled();
  });

  test.each([-100, 100])("a stamp from before a step of %d s keeps its age", (step) => {
    const { clock } = makeClock(false);
    const stamp = clock.now();
    jest.advanceTimersByTime(30);
    jest.setSystemTime(Date.now() + step * 1000);
    expect(clock.steady() - clock.toSteady(stamp)).toBeCloseTo(0.03, 3);
  });

  test("a timer that is postponed rings one period after the last time, and a cancelled one never", () => {
    const { clock, callback } = makeClock(false);
    const timer = clock.every(0.1, callback);
    for (let i = 0; i < 20; i++) {
      jest.advanceTimersByTime(60);
      timer.postpone();
    }
    expect(callback).not.toHaveBeenCalled();
    jest.advanceTimersByTime(100);
    expect(callback).toHaveBeenCalledTimes(1);
    timer.cancel();
    jest.advanceTimersByTime(1000);
    expect(callback).toHaveBeenCalledTimes(1);
  });

  test("after a stall, waiting messages get their turn before a timer does", () => {
    const { clock, callback } = makeClock(false);
    clock.every(0.01, callback);
    const unstalled = performance.now.bind(performance);
    jest.spyOn(performance, "now").mockImplementation(() => unstalled() + 1000);
    jest.setSystemTime(Date.now() + 1000);
    jest.advanceTimersToNextTimer();
    expect(callback).not.toHaveBeenCalled();
    jest.advanceTimersByTime(4);
    expect(callback).toHaveBeenCalledTimes(1);
  });
});

describe("on /clock", () => {
  test("timers count from its first message, stand still with it, and skip what they missed", () => {
    const { clock, callback } = makeClock(true);
    clock.every(0.1, callback);
    tick(clock, 0);
    expect(clock.started).toBe(false);
    tick(clock, 200, 200.05, 200.05);
    jest.advanceTimersByTime(10_000);
    expect(callback).not.toHaveBeenCalled();
    tick(clock, 200.1, 230);
    expect(callback).toHaveBeenCalledTimes(2);
  });

  test("going back is a reset, after which timers go on and steady time has not gone back", () => {
    const { clock, callback, jumps, onReset } = makeClock(true);
    tick(clock, 203);
    onReset.mockClear();
    clock.every(0.1, callback);
    tick(clock, 162, 162.1);
    expect([clock.now(), clock.steady()]).toEqual([expect.closeTo(162.1), expect.closeTo(203.1)]);
    expect([onReset.mock.calls.length, callback.mock.calls.length, jumps]).toEqual([1, 1, [-41]]);
  });
});
