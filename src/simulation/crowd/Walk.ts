/** Where one person is over time: at each of these moments, and on a straight line between them. */
export interface Walk {
  name: string;
  /** In order of time. The person is there from the first until the last. */
  moments: { t: number; x: number; y: number }[];
}

export interface Person {
  name: string;
  position: [number, number];
  velocity: [number, number];
}

/** Undefined if the person is not there at that time. */
export function personAt({ name, moments }: Walk, time: number): Person | undefined {
  let [low, high] = [0, moments.length - 1];
  if (high < 1 || time < moments[low].t || time > moments[high].t) return undefined;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (moments[middle].t <= time) low = middle;
    else high = middle;
  }
  const [from, to] = [moments[low], moments[high]];
  const [vx, vy] = [(to.x - from.x) / (to.t - from.t), (to.y - from.y) / (to.t - from.t)];
  return { name, position: [from.x + vx * (time - from.t), from.y + vy * (time - from.t)], velocity: [vx, vy] };
}
