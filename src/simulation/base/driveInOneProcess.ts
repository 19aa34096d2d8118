import type { Parameters } from "../../config/Parameters.ts";
import { Simulator } from "../Simulator.ts";
import { checkBase } from "./checkBase.ts";
import type { DriveEvent } from "./DriveLog.ts";
import { DRIVE_KEY, vandalOf } from "./vandalOf.ts";

/** s. */
const SEEN_EVERY = 0.5;

/** What an observer of the live nodes would hear, with no ROS. It goes on a little beyond `simulation.duration`. */
export function* driveInOneProcess(parameters: Parameters): Generator<DriveEvent> {
  const { simulation, safety } = parameters;
  const duration = simulation.duration + 2 / safety.rate;
  const settings = { ...simulation, duration, goal: undefined, lqr: undefined, operator: vandalOf(parameters) };
  const simulator = new Simulator({ ...parameters, simulation: settings }, () => 0);
  const { robot } = simulator.scenario;
  const { heading } = checkBase(parameters, robot.model);
  const stride = Math.ceil(SEEN_EVERY * safety.rate);
  simulator.start(DRIVE_KEY);
  for (let record = simulator.decide(); record; record = simulator.decide()) {
    const { time, state, cause, reference, plan, position, heading: believed } = record.createSnapshot();
    yield { topic: "step", time, state, cause, reference, plan, position: position.mean, heading: believed };
    yield { topic: "ground_truth", time, position: [...robot.position()], heading: robot.state[heading] };
    const seen = simulator.step % stride === 0 && simulator.pipeline.record.getSeen();
    if (seen) yield { topic: "seen", time, seen };
    simulator.advance();
  }
}
