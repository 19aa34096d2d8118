export function quantile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(share * values.length))];
}

export const median = (values) => quantile(values, 0.5);

/** µs for each of `count` calls that `pass` makes, without the cost of reading the clock round each. */
export function microsecondsEach(count, pass) {
  const start = process.hrtime.bigint();
  pass();
  return Number(process.hrtime.bigint() - start) / 1000 / count;
}

/** The same in CPU time, for a pass so long that on a busy computer the clock would count other programs too. */
export function cpuMicrosecondsEach(count, pass) {
  const start = process.cpuUsage();
  pass();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / count;
}

/** µs of each of `count` steps. `before` is not timed. */
export function timeEach(count, step, before = () => {}) {
  const times = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    before(i);
    const start = performance.now();
    step(i);
    times[i] = 1000 * (performance.now() - start);
  }
  return times;
}

export const SLOWEST = ["p99.9", "Worst", "Worst, undisturbed"];
export const STEP_TIMES = ["Median", ...SLOWEST];

/** The figures of STEP_TIMES, from passes of `timeEach` over the same steps. Undisturbed is a step's least time. */
export function stepTimes(passes) {
  const all = Float64Array.from(passes.flatMap((times) => [...times]));
  const undisturbed = passes[0].map((_, i) => Math.min(...passes.map((times) => times[i])));
  return [median(all), quantile(all, 0.999), quantile(all, 1), quantile(undisturbed, 1)];
}

/** The figures of SLOWEST, from a few more passes over `count` steps that are warm. */
export function slowest(count, step, before) {
  return stepTimes(Array.from({ length: 5 }, () => timeEach(count, step, before))).slice(1);
}

/** Prints a Markdown table, as the docs hold it. */
export function printTable(title, headings, rows) {
  const text = (cell) => (typeof cell === "number" ? String(Number(cell.toPrecision(3))) : cell);
  const lines = [headings, headings.map(() => "---"), ...rows].map((cells) => `| ${cells.map(text).join(" | ")} |`);
  console.log(`\n${title}\n\n${lines.join("\n")}`);
}
