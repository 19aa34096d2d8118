import type { FilterState } from "../../filter/FilterStatus.ts";
import type { FilterStepMessage } from "../../messages/cdr/writeFilterStep.ts";
import type { StepRecord, StepSnapshot } from "../../pipeline/StepRecord.ts";
import { inGroupsOf } from "../inGroupsOf.ts";
import type { Frame, Neighbour } from "./format.ts";

/** What a frame is made from. */
export interface Step extends Omit<StepSnapshot, "timeToEmpty">, Pick<Frame, "neighbours" | "truth" | "isUnfiltered"> {
  /** The belief's mean over all states, from which the commands' paths start. */
  mean?: readonly number[];
}

export function stepOfRecord(record: StepRecord): Step {
  const snapshot = record.createSnapshot();
  const peers = record.listOthers().filter(({ kind }) => kind === "peer");
  const neighbours = [...peers.map((peer) => ({ ...peer, doubt: doubtOf(peer) })), ...trackedIn(snapshot)];
  return { ...snapshot, mean: record.belief && [...record.belief.mean], ...(neighbours.length > 0 && { neighbours }) };
}

export function trackedIn({ tracks = [] }: StepSnapshot): Neighbour[] {
  return tracks.map((track) => ({ ...track, kind: "track", doubt: doubtOf(track) }));
}

/** Two deviations, and how far it may have strayed since it was heard of. */
export function doubtOf({ deviation, growth }: { deviation: number; growth: number }): number {
  return 2 * deviation + growth;
}

/** `time` is in s, on whichever clock the player is to show. */
export function stepOfMessage(message: FilterStepMessage, time: number): Step {
  const listOf = (values: ArrayLike<number>) => (values.length > 0 ? Array.from(values) : undefined);
  const [reference, command] = [listOf(message.reference), listOf(message.command)];
  const position = Array.from(message.position);
  return {
    time,
    state: message.state as FilterState,
    cause: message.cause,
    margin: message.margin,
    risk: message.risk,
    delta: message.delta,
    activeConstraints: [...message.active_constraints],
    correction: reference && command ? Math.hypot(...command.map((value, i) => value - reference[i])) : 0,
    reference,
    command,
    position: {
      mean: position,
      covariance: position.length > 0 ? inGroupsOf(position.length, Array.from(message.position_covariance)) : [],
    },
    mean: listOf(message.belief.mean),
    plan: Array.from(message.plan),
  };
}
