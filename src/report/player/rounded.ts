/** To a tenth of a millimetre, which keeps the page small. */
export function rounded(value: number): number {
  return Math.round(1e4 * value) / 1e4;
}

/** Undefined unless there are some, and all are finite. */
export function roundedAll(values: readonly number[] | undefined): number[] | undefined {
  return values?.length && values.every(Number.isFinite) ? values.map(rounded) : undefined;
}

/** For what may be tiny, such as a risk or a variance. Its sign is kept. */
export function toFourDigits(value: number | undefined): number | undefined {
  return value !== undefined && Number.isFinite(value) ? Number(value.toPrecision(4)) : undefined;
}
