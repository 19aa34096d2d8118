import { toHeader } from "../../messages/stamps.ts";
import type { FilterState } from "../../filter/FilterStatus.ts";
import { CdrWriter } from "../../messages/cdr/CdrWriter.ts";
import { type SafetyStatusMessage, writeSafetyStatus } from "../../messages/cdr/writeSafetyStatus.ts";
import { FILTER_STEP, writeFilterStep } from "../../messages/cdr/writeFilterStep.ts";
import { toFilterStep } from "../../messages/toFilterStep.ts";
import { DiagnosticLevelMonitor, EMPTY_SET_WARNING_HORIZON } from "../../pipeline/DiagnosticLevelMonitor.ts";
import type { Pipeline } from "../../pipeline/Pipeline.ts";
import type { StepRecord } from "../../pipeline/StepRecord.ts";
import { monotonic } from "../runtime/Clock.ts";
import type { Diagnosis } from "../runtime/Diagnostics.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import type { Publisher } from "../runtime/Topics.ts";

/** Hz. */
const HIGHEST_RATE = 100;
/** s. At the edge of a margin the state can change with every command. */
const LOG_EACH_STATE_AFTER = 2;

/** Tells what the filter is doing: on `safety_status`, `filter_step` and /diagnostics and, as it changes, in the log. */
export class StatusReporter {
  /** Set as the node exits. The others are exiting too, so their silence is nothing to log. */
  isQuiet = false;
  readonly #node: RosNode;
  readonly #pipeline: Pipeline;
  readonly #levelMonitor: DiagnosticLevelMonitor;
  readonly #statuses: Publisher<never>;
  readonly #steps: Publisher<never>;
  readonly #writer = new CdrWriter();
  readonly #stepWriter = new CdrWriter();
  readonly #period: number;
  readonly #loggedAt = new Map<FilterState, number>();
  #status: SafetyStatusMessage | undefined;
  #logged: FilterState = "waiting";
  #due = -Infinity;

  constructor(node: RosNode, pipeline: Pipeline) {
    this.#node = node;
    this.#pipeline = pipeline;
    this.#levelMonitor = new DiagnosticLevelMonitor(pipeline);
    this.#statuses = node.publisher("belief_cbf/msg/SafetyStatus", "safety_status");
    this.#steps = node.publisher(FILTER_STEP.type, FILTER_STEP.topic);
    this.#period = 1 / Math.min(node.parameters.safety.rate, HIGHEST_RATE);
    node.diagnose("filter", () => this.#diagnose());
  }

  /** Call after each step. */
  report(record: StepRecord): void {
    const { time } = record;
    this.#levelMonitor.update();
    const isDue = time >= this.#due - this.#period / 2;
    if (!isDue && record.state === this.#status?.state) return;
    if (isDue) this.#due = Math.max(this.#due, time - this.#period / 2) + this.#period;

    const { state, margin, risk, activeConstraints, correction } = record.getStatus();
    const { clock, parameters } = this.#node;
    const header = toHeader(clock.fromSteady(time), parameters.frame);
    const time_to_empty = record.getTimeToEmpty();
    this.#status = { header, state, margin, risk, active_constraints: activeConstraints, correction, time_to_empty };
    this.#statuses.publish(writeSafetyStatus(this.#writer, this.#status));
    if (this.#steps.subscribers > 0) this.#publishStep(record);

    if (this.isQuiet) return;
    if (state !== this.#logged && this.#levelMonitor.isReportable) this.#logChange(record);
    if (time_to_empty < EMPTY_SET_WARNING_HORIZON) this.#warnOfEmptySet(time_to_empty);
  }

  #publishStep(record: StepRecord): void {
    const { clock, robot, parameters } = this.#node;
    const step = toFilterStep({ model: robot.model, frame: parameters.frame }, record, (time) =>
      clock.fromSteady(time),
    );
    this.#steps.publish(writeFilterStep(this.#stepWriter, step));
  }

  #logChange(record: StepRecord): void {
    const { state } = record;
    const now = monotonic();
    if (now - (this.#loggedAt.get(state) ?? -Infinity) < LOG_EACH_STATE_AFTER) return;
    this.#loggedAt.set(state, now);
    this.#logged = state;
    const { level } = this.#levelMonitor;
    this.#node.log[level === "ok" ? "info" : level](`${state}: ${record.getCause()}`);
  }

  #warnOfEmptySet(seconds: number): void {
    const when = seconds > 0 ? `will be empty in ${seconds.toFixed(0)} s` : "is empty";
    const why = "the sensors do not keep the position's uncertainty below what the space and safety.delta allow";
    this.#node.log.throttled("empty set", `The safe set ${when}: ${why}.`);
  }

  #diagnose(): Diagnosis {
    const { record, supervisor } = this.#pipeline;
    const { state } = record;
    const message = `${state}: ${record.getCause()}`;
    const { level } = this.#levelMonitor;
    if (!this.#status) return { level, message };
    const { margin, risk, correction, time_to_empty } = this.#status;
    const values = { state, margin, risk, delta: supervisor.perInstant.delta, correction, time_to_empty };
    return { level, message, values };
  }
}
