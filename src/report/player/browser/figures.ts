/** The least of 1, 2 or 5 times a power of ten that is at least this. */
export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return Number((([1, 2, 5].find((digit) => digit * power >= least) ?? 10) * power).toPrecision(1));
}

export function plain(value: number): string {
  const size = Math.abs(value);
  const text = size >= 1e5 ? value.toExponential(0) : value.toFixed(size < 10 ? 2 : size < 100 ? 1 : 0);
  return Number(text) === 0 ? "0.00" : text.replace("-", "−");
}

export function length(metres: number): string {
  const size = Math.abs(metres);
  return size < 0.995 ? `${(100 * metres).toFixed(size < 0.0995 ? 1 : 0).replace("-", "−")} cm` : `${plain(metres)} m`;
}

export function percent(share: number): string {
  return share < 1e-8 ? "about 0" : `${Number((100 * share).toPrecision(2))} %`;
}

export function clock(seconds: number, decimals = 1): string {
  const rounded = Number(seconds.toFixed(decimals));
  if (rounded < 60) return `${rounded.toFixed(decimals)} s`;
  return `${Math.floor(rounded / 60)}:${(rounded % 60).toFixed(decimals).padStart(decimals > 0 ? decimals + 3 : 2, "0")}`;
}
