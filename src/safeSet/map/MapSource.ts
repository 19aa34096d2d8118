import type { Grid } from "../../geometry/Grid.ts";
import { toCorners } from "../../geometry/polygon.ts";
import type { Model } from "../../model/Model.ts";
import type { Constraint, ConstraintFactory } from "../ConstraintFactory.ts";
import type { ConstraintTable } from "../ConstraintTable.ts";
import type { MapSpec } from "../shapes/map.ts";
import type { MapFigure } from "../shapes/Shape.ts";
import type { QueryRegion, RowProvider } from "../RowProvider.ts";
import { encodeExitFace } from "../Wall.ts";
import { getMapFigure, toWorldCorners, type TracedMap } from "./TracedMap.ts";

/** m. The sample constraints are this far away, so that they never bind. */
const SAMPLE_DISTANCE = 1e6;
/** m. The allowance for a body point to move farther from the position than it is in the initial state. */
const MAX_POINT_EXTENSION = 2;
/** The cache of walls' constraints is cleared when it has this many walls more than are in use. */
const MAX_CACHED_WALLS = 20_000;

/**
 * One map of a safe set. It provides the walls near the robot, and an exit face to a robot in the forbidden region.
 * A wall's constraints are created when the robot first comes near it.
 */
export class MapSource implements RowProvider {
  /** Its walls count towards no limit, since only the nearby ones are ever in a table. */
  readonly size = 0;
  revision = 0;
  /** One constraint of each form that the map can provide. */
  readonly sampleConstraints: readonly Constraint[];
  /** Why the last received grid is not active, as a sentence. */
  error: string | undefined;

  readonly #factory: ConstraintFactory;
  readonly #key: string;
  readonly #forms: Constraint["form"][];
  readonly #exitFace: Constraint;
  /** m. Body points can touch walls that are this far from the position. */
  readonly #pointRange: number;
  readonly #cache = new Map<number, Constraint[]>();
  #map: TracedMap | undefined;
  #origin: Grid["origin"] = { x: 0, y: 0, yaw: 0 };
  #figure: MapFigure | undefined;
  #nearbyWalls = new Int32Array(0);

  constructor(
    { body, initialState }: Model,
    factory: ConstraintFactory,
    readonly name: string,
    readonly spec: MapSpec,
  ) {
    this.#factory = factory;
    const key = (this.#key = `safe_set.${name}`);
    const wall = factory.createWall(key, name, { from: [SAMPLE_DISTANCE, 0], to: [SAMPLE_DISTANCE, 1], depth: 0 });
    const controllable = wall.filter(({ form }) => form.isControllable);
    const face = { normal: factory.getAxes(key).map((_, axis) => Number(axis < 2)), offset: SAMPLE_DISTANCE };
    this.#forms = [...new Set(controllable.map(({ form }) => form))];
    this.#exitFace = factory.createHalfSpace(key, name, face);
    this.sampleConstraints = [...controllable, factory.createHalfSpace(key, name, face)];
    body.locatePoints(initialState);
    this.#pointRange = Math.max(0, ...toCorners(body.points).map(([x, y]) => Math.hypot(x, y) + MAX_POINT_EXTENSION));
  }

  get hasGrid(): boolean {
    return this.#map !== undefined;
  }

  get figure(): MapFigure | undefined {
    return (this.#figure ??= this.#map && getMapFigure(this.#map, this.#origin));
  }

  /** Activates a map, or moves the active one. `origin` is in the filter's frame. */
  setMap(map: TracedMap, origin = map.origin): void {
    if (map !== this.#map) this.#nearbyWalls = new Int32Array(map.walls.size);
    this.#map = map;
    this.#origin = origin;
    this.#figure = undefined;
    this.#cache.clear();
    this.revision++;
  }

  containsCentre(region: QueryRegion): boolean {
    const map = this.#setQueryPoint(region);
    // A simplified wall has a sliver of free cells behind it.
    return map !== undefined && (map.mask.isForbiddenAt(map.walls.query) || map.walls.isBehindWall());
  }

  /** m from the centre of `region` to the nearest wall; 0 if there is none. */
  computeWallDistance(region: QueryRegion): number {
    const map = this.#setQueryPoint(region);
    return map && map.walls.findNearest() >= 0 ? Math.sqrt(map.walls.query.squaredDistance) * map.resolution : 0;
  }

  appendRows(region: QueryRegion, table: ConstraintTable): void {
    const map = this.#map;
    if (!map) return;
    const { walls } = map;
    if (this.containsCentre(region) && walls.findNearest() >= 0) this.#appendExitFace(map, region, table);
    const radius = region.radius === Infinity ? this.computeWallDistance(region) + region.mapRange : region.radius;
    walls.searchRadius = (radius + this.#pointRange) / map.resolution;
    const count = walls.findWithinRadius(this.#nearbyWalls);
    if (this.#cache.size > MAX_CACHED_WALLS + count) this.#cache.clear();
    // A table is fastest when rows of one form are consecutive.
    for (let form = 0; form < this.#forms.length; form++) {
      for (let i = 0; i < count; i++) {
        const rows = this.#cache.get(this.#nearbyWalls[i]) ?? this.#createRows(map, this.#nearbyWalls[i]);
        for (let row = 0; row < rows.length; row++) if (rows[row].form === this.#forms[form]) table.add(rows[row]);
      }
    }
  }

  /** Converts the query's vector from cells along the grid's axes to metres in the world. */
  #appendExitFace({ walls: { query }, resolution }: TracedMap, region: QueryRegion, table: ConstraintTable): void {
    const cos = Math.cos(this.#origin.yaw) * resolution;
    const sin = Math.sin(this.#origin.yaw) * resolution;
    const { awayX, awayY } = query;
    query.awayX = cos * awayX - sin * awayY;
    query.awayY = sin * awayX + cos * awayY;
    if (encodeExitFace(region.centre, query, this.#exitFace.geometry)) table.add(this.#exitFace);
  }

  #createRows({ walls, resolution }: TracedMap, wall: number): Constraint[] {
    // A ring has the forbidden side on its left, and a `Wall` has it on its right.
    const [after, to, from, before] = toWorldCorners(walls.getCorners(wall), this.#origin, resolution);
    const rows = this.#factory.createWall(this.#key, this.name, { before, from, to, after, depth: resolution / 2 });
    this.#cache.set(wall, rows);
    return rows;
  }

  /** Sets the wall tree's query point to the centre of `region`, and returns the active map. */
  #setQueryPoint({ centre }: QueryRegion): TracedMap | undefined {
    const map = this.#map;
    if (!map) return undefined;
    const { x, y, yaw } = this.#origin;
    const cos = Math.cos(yaw) / map.resolution;
    const sin = Math.sin(yaw) / map.resolution;
    map.walls.query.x = cos * (centre[0] - x) + sin * (centre[1] - y);
    map.walls.query.y = cos * (centre[1] - y) - sin * (centre[0] - x);
    return map;
  }
}
