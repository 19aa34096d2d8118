import type { Robot } from "../../config/buildRobot.ts";
import type { Belief } from "../../estimation/Belief.ts";
import { InputHistory } from "../../estimation/InputHistory.ts";
import type { Measurement, MeasurementOutcome } from "../../estimation/specs.ts";
import { Pipeline, type PipelineOptions } from "../../pipeline/Pipeline.ts";
import type { Fit } from "../fit/fitRobot.ts";
import { Tape } from "../fit/Tape.ts";

/** Hears the inputs that a CSV log can give. */
interface Listener {
  measured(measurement: Measurement, now: number): void;
  driven(now: number, input: ArrayLike<number>): void;
  asked(now: number, reference: ArrayLike<number>): void;
}

/** A pipeline that keeps what its estimator is given, for the fit. */
export class TapedPipeline extends Pipeline {
  readonly tape = new Tape();
  /** Where the recorded robot is known to have cut its commands short. */
  saturation: Fit["saturation"];
  listener: Listener | undefined;
  readonly #recorded: InputHistory;

  constructor(robot: Robot, options: PipelineOptions) {
    super(robot, options);
    this.#recorded = new InputHistory(robot.model);
    // The filter's own commands never drove this robot, and would drag what it has seen away with them.
    robot.perception?.memory.reckonBy?.(this.#recorded);
  }

  override measure(measurement: Measurement, now: number): MeasurementOutcome {
    this.listener?.measured(measurement, now);
    const outcome = super.measure(measurement, now);
    // What is an outlier depends on the very settings that are to be fitted.
    if (outcome === "fused" || outcome === "outlier") this.tape.reading(measurement, now);
    return outcome;
  }

  override recordCommand(now: number, input: ArrayLike<number>): void {
    this.listener?.driven(now, input);
    const limits = this.saturation;
    this.tape.command(now, input);
    const applied = limits
      ? Array.from(input, (value, i) => Math.min(Math.max(value, limits.min[i]), limits.max[i]))
      : input;
    this.#recorded.record(now, applied);
    super.recordCommand(now, applied);
  }

  override setReference(now: number, reference: ArrayLike<number>): boolean {
    this.listener?.asked(now, reference);
    return super.setReference(now, reference);
  }

  override reset(now: number, belief?: Belief): void {
    this.tape.cut();
    this.#recorded.clear();
    super.reset(now, belief);
  }
}
