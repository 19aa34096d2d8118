import type { Search } from "./Search.ts";
import type { Stretch } from "./Tape.ts";
import type { Unknown, Unknowns } from "./Unknowns.ts";

/** Where a limit is looked for, as shares of the most that was asked. */
const SHARES = [0.8, 0.6, 0.45, 0.3, 0.15];
/** A robot that gives more than this share of it may only have worn wheels. */
const REACHED = 0.9;
/** The gain in log-likelihood for which a limit is tried, and for which it is believed. */
const HINT = 3;
const EVIDENCE = 15;
/** No model is exact, and on a long tape any added freedom gains something. So a limit must also gain this a reading. */
const EVIDENCE_EACH = 0.1;
/** s. A faster ramp than this cannot be told from a lag. */
const QUICKEST_RAMP = 0.1;

/** The most that the commands asked of each limit. It is zero if they never went that way. */
export function demands(stretches: readonly Stretch[], unknowns: Unknowns): Map<Unknown, number> {
  const demanded = new Map<Unknown, number>();
  unknowns.inputRate.forEach((rate, input) => {
    let [least, most, steepest] = [0, 0, 0];
    for (const { commands } of stretches) {
      let earlier = 0;
      for (const { time, values } of commands) {
        while (earlier + 1 < commands.length && commands[earlier + 1].time <= time - QUICKEST_RAMP) earlier++;
        const span = Math.max(time - commands[earlier].time, QUICKEST_RAMP);
        steepest = Math.max(steepest, Math.abs(values[input] - commands[earlier].values[input]) / span);
        least = Math.min(least, values[input]);
        most = Math.max(most, values[input]);
      }
    }
    demanded.set(unknowns.inputMin[input], least).set(unknowns.inputMax[input], most).set(rate, steepest);
  });
  return demanded;
}

interface Hunt {
  search: Search;
  stretches: readonly Stretch[];
  unknowns: Unknowns;
  demanded: ReadonlyMap<Unknown, number>;
  /** What is fitted along with the limits. */
  others: readonly Unknown[];
}

/** Gives a value to each limit that the readings bear out, and returns those. The rest stay infinite. */
export function findLimits({ search, stretches, unknowns, demanded, others }: Hunt): Unknown[] {
  const { inputMin, inputMax, inputRate, delay, lag } = unknowns;
  const demandOf = (limit: Unknown) => demanded.get(limit) ?? 0;
  const [bounds, rates] = [[...inputMax, ...inputMin], inputRate].map((limits) => limits.filter(demandOf));
  const readings = stretches.reduce((sum, stretch) => sum + stretch.readings.length, 0);
  const found = () => [...bounds, ...rates].filter(({ value }) => Number.isFinite(value));

  const scan = (limit: Unknown, hint: number): void => {
    let best = { value: limit.value, cost: search.cost - hint };
    for (const share of SHARES) {
      limit.value = share * demandOf(limit);
      const { cost } = search;
      if (cost < best.cost) best = { value: limit.value, cost };
    }
    limit.value = best.value;
  };
  for (const limit of bounds) scan(limit, HINT);
  search.improve([...others, ...found()], 4);
  for (const limit of bounds) scan(limit, HINT);
  // By now the lag stands in for any ramp, so each ramp must be given its chance against a shorter one.
  lag.value /= 2;
  for (const limit of rates) scan(limit, -Infinity);
  search.improve([...others, ...found()], 8);

  for (const limit of found().reverse()) {
    const response = [delay, lag, ...found()];
    const values = response.map(({ value }) => value);
    const isReached = limit.value / demandOf(limit) < REACHED;
    const bar = search.cost + EVIDENCE + EVIDENCE_EACH * readings;
    limit.value *= Infinity;
    if (isReached && search.cost > bar) search.improve([delay, lag, ...found()], 3);
    if (isReached && search.cost > bar) response.forEach((unknown, i) => (unknown.value = values[i]));
  }
  return found();
}
