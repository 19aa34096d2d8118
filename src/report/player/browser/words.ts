import type { Frame, State } from "../format.ts";
import { length } from "./figures.ts";
import { deviationIn } from "./moments.ts";
import { dot } from "./space.ts";

const NAMED = 3;

const STATE_NAMES: Record<State, string> = {
  waiting: "Waiting",
  passing: "Passing",
  filtering: "Filtering",
  infeasible: "No safe command",
  stale_reference: "No reference",
  stale_belief: "Stale belief",
  fault: "Fault",
  paused: "Paused",
};

const HEADLINES: Record<Exclude<State, "filtering">, string> = {
  waiting: "Not ready to move yet",
  passing: "The command goes through unchanged",
  infeasible: "No command is safe enough",
  stale_reference: "Nobody is giving commands",
  stale_belief: "Stopping until fresh measurements come",
  fault: "Stopping: the maths has no answer here",
  paused: "Nothing guards the robot",
};

export interface Words {
  state: string;
  headline: string;
  detail: string;
}

/** What the filter is doing to the command, and why. `hasMargin` is whether doubt about its position takes room. */
export function wordsFor(frame: Frame, hasMargin: boolean): Words {
  const { state, cause, truth, isUnfiltered } = frame;
  const outside = (truth?.clearance ?? 0) < 0 ? "The robot is outside its safe set, or touching something. " : "";
  if (isUnfiltered) {
    return {
      state: "Filter off",
      headline: HEADLINES.paused,
      detail: `${outside}Each command goes through unchecked.`,
    };
  }
  // A recording may be of a release with more states than this one.
  if (!Object.hasOwn(STATE_NAMES, state)) return { state, headline: sentence(cause), detail: outside };
  const headline = state === "filtering" ? `${manoeuvreIn(frame)} to keep clear${ofWhat(frame)}` : HEADLINES[state];
  return {
    state: STATE_NAMES[state],
    headline,
    detail: outside + (state === "filtering" ? whyFiltering(frame, hasMargin) : sentence(cause)),
  };
}

/** The cause's first sentence is in the headline already. */
function whyFiltering(frame: Frame, hasMargin: boolean): string {
  const doubt = frame.sigmas * (deviationIn(frame) ?? 0);
  return [
    frame.reference ? "What was asked could take it too close to stop in time." : "It could otherwise come too close.",
    hasMargin && doubt > 0 && `It may be ${length(doubt)} from where it believes, and leaves room for that.`,
    /\. ([A-Z].*)/.exec(frame.cause)?.[1],
  ]
    .filter(Boolean)
    .join(" ");
}

function manoeuvreIn({ reference, command }: Frame): string {
  if (!reference || !command) return "Acting";
  const [asked, sent] = [reference, command].map(({ values }) => Math.hypot(...values));
  if (asked === 0) return "Acting unasked";
  if (sent < 0.05 * asked) return "Holding back";
  const agreement = dot(reference.values, command.values) / (asked * sent);
  if (agreement < -0.2) return "Pushing back";
  return agreement > 0.95 && sent < asked ? "Easing off" : "Steering";
}

function ofWhat({ active }: Frame): string {
  const names = active.length > NAMED ? [...active.slice(0, NAMED - 1), `${active.length - NAMED + 1} more`] : active;
  return names.length > 0 ? ` of ${new Intl.ListFormat("en-GB").format(names)}` : "";
}

function sentence(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
