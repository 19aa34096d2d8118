import { allocations } from "../../bench/allocation.js";

test("the filter's step and the EKF's predict and update allocate nothing once warm", () => {
  const robots = Object.values(allocations());
  expect(robots).toHaveLength(4);
  for (const [step, estimate, control] of robots) {
    // The smallest thing that V8 allocates, a boxed number, takes 16 bytes.
    expect(Math.abs(step)).toBeLessThan(0.5);
    expect(Math.abs(estimate)).toBeLessThan(0.5);
    expect(control).toBeGreaterThan(16);
  }
});
