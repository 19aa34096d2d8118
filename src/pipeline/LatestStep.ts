import type { Belief } from "../estimation/Belief.ts";
import type { EmptySetForecast } from "../filter/forecast/EmptySetForecast.ts";
import type { Outage } from "../filter/sources/ConstraintSource.ts";
import type { Other } from "../filter/sources/peers/specs.ts";
import { type FilterState, type FilterStatus, INPUT_LIMITS } from "../filter/FilterStatus.ts";
import type { Supervisor } from "../filter/Supervisor.ts";
import { UNSEEN_SPACE } from "../filter/sources/scans2d/Scan2dSource.ts";
import type { Model } from "../model/Model.ts";
import type { Seen } from "../perception/Memory.ts";
import type { Perception } from "../perception/Perception.ts";
import type { MapSource } from "../safeSet/map/MapSource.ts";
import type { SafeSet } from "../safeSet/SafeSet.ts";
import type { StepRecord, StepSnapshot } from "./StepRecord.ts";

const UNSEEN_ADVICE =
  " The robot moves only where it has seen: drive it forward first, or declare room with safety.free_at_start.";
const MAX_LISTED_CONSTRAINTS = 5;

interface Components {
  model: Model;
  supervisor: Supervisor;
  safeSet: SafeSet;
  forecast: EmptySetForecast;
  perception?: Perception;
  /** The topic names that `getCause` reports. */
  topics?: { belief: string; reference: string };
}

/** The record that a pipeline overwrites at each step. */
export class LatestStep implements StepRecord {
  time = NaN;
  command: Float64Array | undefined;
  reference: Float64Array | undefined;
  belief: Belief | undefined;
  readonly #components: Components;

  constructor(components: Components) {
    this.#components = components;
  }

  get state(): FilterState {
    return this.#components.supervisor.state;
  }

  clear(): void {
    this.command = this.reference = this.belief = undefined;
  }

  getStatus(): FilterStatus {
    return this.#components.supervisor.getStatus();
  }

  getCause(): string {
    return this.#describeCause(this.getStatus());
  }

  listMargins(): { name: string; margin: number }[] {
    return this.#components.supervisor.listMargins();
  }

  getTimeToEmpty(): number {
    return this.belief ? this.#components.forecast.timeToEmpty(this.time) : Infinity;
  }

  getSeen(): Seen | undefined {
    return this.#components.perception?.memory.seen();
  }

  listOthers(): Other[] {
    return this.#components.supervisor.listOthers();
  }

  createSnapshot(): StepSnapshot {
    const { model, supervisor, safeSet } = this.#components;
    const { time, command, reference, belief } = this;
    const status = this.getStatus();
    return {
      time,
      ...status,
      cause: this.#describeCause(status),
      command: command && [...command],
      reference: reference && [...reference],
      position: belief ? model.projectBelief(belief) : { mean: [], covariance: [] },
      ...(belief &&
        (model.footprint ?? this.#components.perception) &&
        model.heading !== undefined && { heading: belief.mean[model.heading] }),
      delta: supervisor.perInstant.delta,
      timeToEmpty: this.getTimeToEmpty(),
      plan: supervisor.getPath(),
      ...(safeSet.tracks.size > 0 && { tracks: safeSet.tracks.listSummaries(time) }),
    };
  }

  #describeCause({ state, activeConstraints }: FilterStatus): string {
    const { topics, supervisor, safeSet } = this.#components;
    const names = activeConstraints.filter((name) => name !== INPUT_LIMITS);
    const constraints = formatConstraints(names);
    switch (state) {
      case "waiting":
        if (supervisor.outage) return describeOutage(supervisor.outage);
        return `no usable belief has come${topics ? ` on ${topics.belief}` : ""}.`;
      case "passing":
        return supervisor.isEnforcing
          ? "the reference is safe."
          : "the filter is off, so the reference is passed on unchecked.";
      case "filtering":
        if (names.length === 0 && activeConstraints.length > 0)
          return "limiting the reference to model.input_min and model.input_max.";
        return `changing the reference to keep clear of ${constraints}.${activeConstraints.includes(UNSEEN_SPACE) ? UNSEEN_ADVICE : ""}`;
      case "infeasible": {
        const map = this.belief && safeSet.findViolatedMap(this.belief);
        if (map) return describeForbiddenCell(map);
        if (supervisor.isInMargin) {
          if (!safeSet.analysis.canStandStill)
            return `the risk at ${constraints} is above safety.delta. The command does not add to it.`;
          return `the robot is outside its safe set, or within the margin, at ${constraints}. It is not moved unasked: turn it and drive it back, or check safe_set and frame.`;
        }
        return `no input within the limits satisfies ${constraints}. Sending the one that comes nearest.`;
      }
      case "stale_reference":
        return `${this.command ? "stopping" : "silent after command.idle_timeout"}, as ${topics ? `nothing came on ${topics.reference}` : "no reference came"} within safety.reference_timeout.`;
      case "stale_belief":
        if (supervisor.outage) return describeOutage(supervisor.outage);
        return `stopping, as ${this.#describeStaleBelief()}. If messages do arrive, check the clocks and use_sim_time.`;
      case "paused":
        return "sending no commands until the pause is lifted. Nothing guards the robot.";
      case "fault":
        return "stopping, as the model or a constraint is not finite at this belief.";
    }
  }

  #describeStaleBelief(): string {
    const now = this.time;
    const { supervisor } = this.#components;
    const { time = now, lastMeasurement = now } = this.belief ?? {};
    const { belief_timeout } = supervisor.settings;
    const [kind, stamp] = now - time > belief_timeout ? ["belief", time] : ["measurement", lastMeasurement];
    return `the newest ${kind} is ${(now - stamp).toFixed(2)} s old, beyond safety.${kind}_timeout`;
  }
}

function formatConstraints(names: readonly string[]): string {
  if (names.length === 0) return "the constraints";
  const omittedCount = names.length - MAX_LISTED_CONSTRAINTS;
  return names.slice(0, MAX_LISTED_CONSTRAINTS).join(", ") + (omittedCount > 0 ? ` and ${omittedCount} more` : "");
}

function describeOutage(outage: Outage): string {
  return `stopping, as ${outage.describe().replace(/\.$/, "")}.`;
}

function describeForbiddenCell({ name, spec }: MapSource): string {
  const hint = spec.unknown === "forbidden" ? " If it is a keep-out mask, set `unknown: free`." : "";
  return `the robot is on ground that the map ${name} forbids. It may turn and head for the nearest free ground, but go no deeper.${hint}`;
}
