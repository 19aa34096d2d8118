const metres = (value) => `${value.toFixed(3)} m`;
const percent = (share) => `${(100 * share).toFixed(1)} %`;
const lowest = (values) => Math.min(...values);
const highest = (values) => Math.max(...values);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const mean = (values) => sum(values) / values.length;

// A target takes a figure `of` each flight and its case, `pools` those of all seeds, and `holds` or not. NaN never holds.
const atMost = (name, of, bound) => ({
  name: `${name} ≤ ${bound.toFixed(2)} m`,
  of,
  pools: highest,
  holds: (value) => value <= bound,
  text: metres,
});
const none = (name, of) => ({ name: `no ${name}`, of, pools: sum, holds: (count) => count === 0, text: String });
// One flight's error may last as long as the flight does, so coverage is a share of the time of all seeds.
const covered = (part) => ({
  name: `${part} covered ≥ 90 %`,
  of: (figures) => figures[`${part}Coverage`],
  pools: mean,
  holds: (share) => share >= 0.9,
  text: percent,
});

const INSIDE = { name: "clearance > 0", of: (f) => f.clearance, pools: lowest, holds: (gap) => gap > 0, text: metres };
const WHOLE = none("early landing", (f, { duration }) => Number(!(f.flownFor > duration - 0.1)));
const QUIET = none("warning", (f) => f.warnings.length);
const COVERED = [covered("position"), covered("velocity")];
const HEALTHY = [INSIDE, WHOLE, QUIET];
const PUSHED = [...HEALTHY, atMost("approach", (f) => f.approach, 0.42), ...COVERED];
const HELD = [...HEALTHY, atMost("hold", (f) => f.holdError, 0.1)];
const STRAIGHT = [INSIDE, WHOLE, atMost("stray", (f) => f.stray, 0.15), none("flip", (f) => f.reversals)];
const ABORTED = [INSIDE, none("missed abort", (f) => Number(!(f.state === "grounded" && /heading/i.test(f.cause))))];

/** 1 m/s, along x for the first seed and 72° further round for each next one. */
function wind(seed) {
  const angle = (2 * Math.PI * (seed - 1)) / 5;
  return [Math.cos(angle), Math.sin(angle), 0];
}

const centred = (seed, thrustError) => ({ operator: "centred", duration: 20, wind: wind(seed), thrustError });
const toAndFro = (aim) => ({ aims: [aim, aim.map((share) => -share)], duration: 12 });

/** Each case's targets, and what it flies for a seed. cases.js explains the keys. */
export const MATRIX = {
  still: { targets: PUSHED, flies: () => ({}) },
  wind: { targets: PUSHED, flies: (seed) => ({ wind: wind(seed) }) },
  heavy: { targets: PUSHED, flies: () => ({ thrustError: 0.25 }) },
  light: { targets: PUSHED, flies: () => ({ thrustError: -0.25 }) },
  "less-drag": { targets: PUSHED, flies: () => ({ dragFactor: 0.5 }) },
  "more-drag": { targets: PUSHED, flies: () => ({ dragFactor: 1.5 }) },
  "centred-heavy": { targets: HELD, flies: (seed) => centred(seed, 0.05) },
  "centred-light": { targets: HELD, flies: (seed) => centred(seed, -0.05) },
  "push-level": { targets: [...STRAIGHT, QUIET], flies: (seed) => toAndFro(seed % 2 ? [1, 0, 0] : [0, 1, 0]) },
  "push-upright": { targets: [...STRAIGHT, QUIET], flies: () => toAndFro([0, 0, 1]) },
  "push-sagging": {
    targets: STRAIGHT,
    flies: () => ({ aims: [[0, 0, -1]], thrustStep: { at: 6, loss: 0.1 }, duration: 12 }),
  },
  flow: { targets: [INSIDE, QUIET, ...COVERED], flies: () => ({ sensing: "flow" }) },
  "flow-scaled": { targets: [INSIDE, ...COVERED], flies: () => ({ sensing: "flow", flowScale: 0.85 }) },
  sideways: { targets: ABORTED, flies: (seed) => ({ headingError: seed % 2 ? 90 : -90, duration: 8 }) },
  backwards: { targets: ABORTED, flies: () => ({ headingError: 180, duration: 8 }) },
};

/** Each target's verdict on a case's flights, with the seeds that miss it on their own. */
export function judge(targets, flights) {
  return targets.map(({ name, of, pools, holds, text }) => {
    const values = flights.map(({ figures, flown }) => of(figures, flown));
    const value = pools(values);
    const seeds = flights.filter((_, i) => !holds(values[i])).map(({ flown }) => flown.seed);
    return { target: name, value, text: text(value), isMet: holds(value), seeds };
  });
}
