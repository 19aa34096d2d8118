import { readRobot } from "../../src/config/readParameterFile.ts";
import { Belief } from "../../src/estimation/Belief.ts";
import { DiagnosticLevelMonitor } from "../../src/pipeline/DiagnosticLevelMonitor.ts";
import { Pipeline } from "../../src/pipeline/Pipeline.ts";
import { packagePath } from "../../src/setup/paths.ts";

const DT = 0.02;

/** `holdHeight` steps a drone at a believed height, and returns the final state and diagnostic level. */
function createDrone() {
  const pipeline = new Pipeline(readRobot(packagePath("config/crazyflie_mocap.yaml")), { forecast: "never" });
  const monitor = new DiagnosticLevelMonitor(pipeline);
  const belief = Belief.initial(pipeline.robot.model);
  belief.covariance.forEach((value, i) => (belief.covariance[i] = value * 1e-5));
  let time = 0;
  const holdHeight = (height, seconds) => {
    for (const end = time + seconds; time < end; time += DT) {
      belief.time = belief.lastMeasurement = time;
      belief.mean[2] = height;
      pipeline.setBelief(belief);
      pipeline.step(time);
      monitor.update();
    }
    return [pipeline.record.state, monitor.level];
  };
  return { pipeline, holdHeight };
}

describe("a drone below its safe set", () => {
  it("is not reported while grounded, even if the flight state arrives late", () => {
    const { pipeline, holdHeight } = createDrone();
    expect(holdHeight(-1, 4)).toEqual(["infeasible", "ok"]);
    pipeline.setFlightState("grounded");
    expect(holdHeight(-1, 4)).toEqual(["infeasible", "ok"]);
  });

  it("is reported if no flight state arrives", () => {
    expect(createDrone().holdHeight(-1, 6)).toEqual(["infeasible", "warn"]);
  });

  it("is reported at once if it is known to fly, or has been inside", () => {
    const flying = createDrone();
    flying.pipeline.setFlightState("flying");
    expect(flying.holdHeight(-1, 0.5)).toEqual(["infeasible", "warn"]);
    const fallen = createDrone();
    fallen.holdHeight(1, 0.1);
    expect(fallen.holdHeight(-1, 0.5)).toEqual(["infeasible", "warn"]);
  });
});
