import { bcbf, parsed } from "../simulation/simulationSupport.ts";

test.each(["aeroplane", "arm", "cruise_control", "segway"])("the example %s simulates without a warning", (name) => {
  const args = ["--runs", "2", "--threads", "1", "--set", "simulation.duration=2", "--json"];
  expect(parsed(bcbf(["simulate", `examples/${name}.yaml`, ...args])).peak_violation).toBe(0);
});
