/** Items for a sentence, parted by commas. Those past the first `atMost` are only counted. */
export function listOf(items: readonly string[], atMost: number): string {
  const rest = items.length > atMost ? ` and ${items.length - atMost} more` : "";
  return items.slice(0, atMost).join(", ") + rest;
}
