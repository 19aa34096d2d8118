import type { Parameters } from "../../config/Parameters.ts";
import { Sightings } from "../../recording/replay/Sightings.ts";
import { seenWithoutDrift } from "../../report/withoutDrift.ts";
import { driveInOneProcess } from "../../simulation/base/driveInOneProcess.ts";
import { type DriveEvent, DriveLog } from "../../simulation/base/DriveLog.ts";
import { checkScenario } from "../../simulation/Scenario.ts";
import { Demo } from "./Demo.ts";
import { plotDrive } from "./plotDrive.ts";

/** s allowed until the operator's first command. */
const ALLOWED_START = 45;
/** On a busy computer, a second of simulated time may take this many. */
const SLOWEST = 5;
/** s between lines of progress. */
const TELL_EVERY = 5;
/** m. A robot that stands still touches nothing, and shows nothing. */
const LEAST_DISTANCE = 0.1;

/** A simulated base among things that it knows only by its scanners, under an operator who does not look. */
export class Drive extends Demo<DriveEvent> {
  readonly cast = {
    observer: "drive_observer",
    robot: "simulated_base",
    stages: [
      { after: ["ground_truth"], nodes: ["ekf", "safety_filter"] },
      { after: ["step"], nodes: ["scripted_driver"] },
    ],
  };
  readonly success = "The robot touched nothing.";
  readonly #parameters: Parameters;
  readonly #log: DriveLog;
  readonly #sightings = new Sightings();
  #told = 0;

  constructor(parameters: Parameters) {
    super();
    this.#parameters = parameters;
    this.#log = new DriveLog(parameters);
    checkScenario(parameters);
  }

  add(event: DriveEvent): void {
    const log = this.#log;
    log.add(event);
    const step = log.steps.at(-1);
    if (!step || log.truth.length === 0) return;
    if (event.topic === "seen" && step.position.length > 0) {
      const drift = { believed: step, truth: log.truthAt(step.time) };
      this.#sightings.add({ time: event.time, getSeen: () => seenWithoutDrift(event.seen, drift) });
    }
    if (log.duration >= this.#told * TELL_EVERY) {
      const news = this.#told++ === 0 ? "the operator goes to full stick." : `${step.state}: ${step.cause}`;
      console.log(`${log.duration.toFixed(1).padStart(6)} s  ${news}`);
    }
    if (!(log.closest.gap >= 0)) this.fail("The robot hit something.");
    else if (log.duration < this.#parameters.simulation.duration) return;
    else if (log.distance < LEAST_DISTANCE) this.fail(`The robot did not get anywhere: ${step.cause}`);
    else this.end();
  }

  checkTime(seconds: number): void {
    if (this.#log.steps.length === 0 && seconds > ALLOWED_START) {
      this.fail(`The filter had no command from the operator within ${ALLOWED_START} s.`);
    } else if (seconds > ALLOWED_START + SLOWEST * this.#parameters.simulation.duration) {
      this.fail("The drive never ended.");
    }
  }

  playInOneProcess(): void {
    for (const event of driveInOneProcess(this.#parameters)) {
      this.add(event);
      if (this.hasEnded) return;
    }
    this.fail("The simulation ended early: the model ran away to infinity.");
  }

  summary(): ReturnType<Demo["summary"]> {
    const { duration, distance, closest, shareChanged } = this.#log;
    if (duration === 0) return undefined;
    const place = closest.position.map((value) => value.toFixed(2)).join(", ");
    return {
      rows: [
        ["Drive", `${distance.toFixed(1)} m in ${duration.toFixed(1)} s, by ${this.#parameters.safety.method}`],
        ["Closest approach", `${closest.gap.toFixed(3)} m from the robot's edge to anything solid, at (${place})`],
        ["Commands changed", `${(100 * shareChanged).toFixed(0)} %`],
      ],
      picture: plotDrive(this.#log, this.#sightings.seen, this.#parameters),
    };
  }
}
