import {
  computeSignedArea,
  type Corner,
  getCorner,
  toCorners,
  findSelfIntersection,
  computeTurnAt,
} from "../geometry/polygon.ts";
import { ParameterError } from "../input/ParameterError.ts";

/** x1, y1, x2, y2, …, or the string that Nav2 takes: "[[x1, y1], [x2, y2], …]". */
export type PolygonSpec = string | readonly number[];

/** m. Wider than any map's frame, and far from where products overflow. */
const MAX_COORDINATE = 1e8;
const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

/** A simple polygon, anticlockwise, without the corners that repeat another or lie on a straight edge. */
export function readPolygon(key: string, spec: PolygonSpec, maxCorners: number): Corner[] {
  const numbers = typeof spec === "string" ? parseNav2Polygon(key, spec) : spec;
  if (numbers.length % 2 !== 0) {
    throw new ParameterError(key, `expected an x and a y for each corner, got ${numbers.length} numbers.`);
  }
  const outOfRange = numbers.find((value) => !(Math.abs(value) <= MAX_COORDINATE));
  if (outOfRange !== undefined) throw new ParameterError(key, `expected coordinates in metres, got ${outOfRange}.`);
  const given = toCorners(numbers);
  const corners = given.filter((corner, i) => corner.some((value, axis) => value !== getCorner(given, i + 1)[axis]));
  if (corners.length < 3) throw new ParameterError(key, `expected 3 different corners or more, got ${corners.length}.`);
  if (corners.length > maxCorners) {
    throw new ParameterError(key, `it has ${corners.length} corners; the limit is ${maxCorners}.`);
  }
  const nonCollinear = corners.filter((_, i) => computeTurnAt(corners, i) !== 0);
  if (nonCollinear.length < 3) throw new ParameterError(key, "it has no area: its corners lie on one line.");
  const intersection = findSelfIntersection(corners);
  if (intersection) {
    const [one, other] = intersection.map(
      (i) => `(${corners[i].join(", ")}) to (${getCorner(corners, i + 1).join(", ")})`,
    );
    const reason = `it crosses itself: the edge from ${one} meets that from ${other}. List the corners in boundary order.`;
    throw new ParameterError(key, reason);
  }
  return computeSignedArea(nonCollinear) > 0 ? nonCollinear : nonCollinear.reverse();
}

function parseNav2Polygon(key: string, text: string): number[] {
  const body = /^\[\s*\[(.*)\]\s*\]$/s.exec(text.trim())?.[1];
  if (body === undefined) throw new ParameterError(key, 'expected a list of numbers, or "[[x1, y1], [x2, y2], …]".');
  return body.split(/\]\s*,\s*\[/).flatMap((corner, i) => {
    const fields = corner.split(",").map((field) => field.trim());
    if (fields.length === 2 && fields.every((field) => DECIMAL.test(field))) return fields.map(Number);
    throw new ParameterError(key, `expected [x, y] for corner ${i + 1}, got ${JSON.stringify(corner.slice(0, 40))}.`);
  });
}
