/** Every key of a JSON value with its type, as in `gaps[].from: number`. A null may later take any type. */
export function listJsonKeys(value, key = ""): string[] {
  if (value === null) return [key];
  const isList = Array.isArray(value);
  const below = Object.entries(typeof value === "object" ? value : {}).flatMap(([name, child]) =>
    listJsonKeys(child, isList ? `${key}[]` : `${key}.${name}`.replace(/^\./, "")),
  );
  const own = key === "" ? [] : [key, `${key}: ${isList ? "list" : typeof value}`];
  return [...new Set([...own, ...below])];
}
