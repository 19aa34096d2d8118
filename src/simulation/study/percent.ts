export function percent(share: number): string {
  if (share > 0 && share < 1e-5) return "< 0.001 %";
  return `${Number((100 * share).toPrecision(3))} %`;
}
