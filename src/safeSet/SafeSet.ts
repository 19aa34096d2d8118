import { InputError } from "../input/InputError.ts";
import { LIMITS } from "../input/limits.ts";
import { ParameterError } from "../input/ParameterError.ts";
import { analyzeModel, type ModelAnalysis } from "../model/analyzeModel.ts";
import { computeEventualDegree } from "../model/lieDerivatives.ts";
import type { Model } from "../model/Model.ts";
import type { Assessment, StateEstimate } from "./Clearances.ts";
import { type Constraint, ConstraintFactory } from "./ConstraintFactory.ts";
import type { ConstraintTable } from "./ConstraintTable.ts";
import { checkNotEmpty } from "./emptiness.ts";
import { type Entry, createEntry, type Union } from "./Entry.ts";
import { LocalConstraints } from "./LocalConstraints.ts";
import { MapSource } from "./map/MapSource.ts";
import { NamedConstraints } from "./NamedConstraints.ts";
import { PolygonZone } from "./PolygonZone.ts";
import { RiskEvaluator } from "./RiskEvaluator.ts";
import { QueryRegion, type RowProvider } from "./RowProvider.ts";
import type { MapSpec } from "./shapes/map.ts";
import { polygon } from "./shapes/polygon.ts";
import { type ConstraintSpec, getFigure, type Obstacle, type SafeSetSpec, getShape } from "./specs.ts";
import { isTracked, Track } from "./tracks/Track.ts";
import { Tracks } from "./tracks/Tracks.ts";

export type { Assessment };

/** m beyond a map's nearest wall that `table` includes. */
const MAP_SAMPLE_RANGE = 4;

/** Where the robot may be: the entries of the parameter file, and the obstacles that were added at run time. */
export class SafeSet {
  /** It belongs here because a constraint, such as a minimum speed, can rule out standing still. */
  readonly analysis: ModelAnalysis;
  readonly factory: ConstraintFactory;
  readonly maps: readonly MapSource[];
  readonly polygons: PolygonZone[] = [];
  readonly tracks = new Tracks(this.#applyEntry.bind(this));

  /** The declared entries and the exact obstacles. One is inactive while a track has its name. */
  readonly #entries = new Map<string, { constraints: Constraint[]; obstacle?: Obstacle }>();
  readonly #active = new NamedConstraints();
  /** On points that no input moves. They count in the risk, but are not enforced. */
  readonly #uncontrollable = new NamedConstraints();
  /** They tell a backup policy the forms of a map that has not been received yet. */
  readonly #mapSamples = new NamedConstraints();
  readonly #providers: RowProvider[] = [this.#active];
  readonly #unions: Union[];
  readonly #unionFaceCount: number;
  readonly #initialRegion = new QueryRegion();
  #allConstraints: LocalConstraints;
  readonly #evaluator: RiskEvaluator;
  /** What counts in the risk besides `#active` and the tracks: without, and with, the sensors' observations. */
  readonly #assessed: LocalConstraints;
  #assessedWithObserved: LocalConstraints;
  #checkObstacle: ((constraint: Constraint, key: string) => void) | undefined;
  readonly #exactState: StateEstimate;
  readonly #mayReceiveObstacles: boolean;
  #unionMemberCount = 0;

  constructor(
    model: Model,
    readonly spec: SafeSetSpec,
  ) {
    this.factory = new ConstraintFactory(model);
    this.#exactState = { time: NaN, mean: model.initialState, covariance: new Float64Array(model.size ** 2) };
    const specs = Object.entries(spec);
    const entries = new Map(specs.map(([name, entry]) => [name, this.#createEntry(model, name, entry)]));
    for (const [name, { required }] of entries) {
      this.#entries.set(name, { constraints: required });
      this.#applyEntry(name);
    }
    const unions = [...entries.values()].flatMap((entry) => entry.unions);
    this.#unions = unions.filter((members) => members.flat().some(isControllable));
    this.#unionFaceCount = this.#unions.flat(2).length;
    this.maps = specs.flatMap(([name, map]) =>
      map.type === "map" ? new MapSource(model, this.factory, name, map) : [],
    );
    this.#providers.push(...this.maps, ...this.polygons);
    for (const map of this.maps) this.#mapSamples.set(map.name, map.sampleConstraints);
    model.computePosition(model.initialState, this.#initialRegion.centre);
    this.#initialRegion.mapRange = MAP_SAMPLE_RANGE;
    this.#allConstraints = this.createLocalConstraints().withProvider(this.#mapSamples);
    this.#evaluator = new RiskEvaluator(model, this.#active, this.maps, this.polygons.length > 0);
    this.#assessed = new LocalConstraints([...this.maps, ...this.polygons, this.#uncontrollable], unions);
    this.#assessedWithObserved = this.#assessed;
    // A backup policy gets the tracks inflated. Their risk is assessed separately, without the inflation.
    this.#providers.push(this.tracks);
    checkSize(this.size);
    checkNotEmpty(model, spec, entries);
    const formulas = specs.flatMap(([name, entry]) =>
      entry.type === "formula" ? model.parse(entry.formula, `safe_set.${name}`) : [],
    );
    const planarAxes = model.guardPoint.slice(0, 2);
    this.#mayReceiveObstacles = planarAxes.some((axis) => computeEventualDegree(model, axis) !== undefined);
    this.analysis = analyzeModel(model, formulas);
  }

  /** The number of constraints, excluding the walls of maps. */
  get size(): number {
    let size = this.#unionFaceCount;
    for (let i = 0; i < this.#providers.length; i++) size += this.#providers[i].size;
    return size;
  }

  /** Increases with each change. */
  get revision(): number {
    let revision = 0;
    for (let i = 0; i < this.#providers.length; i++) revision += this.#providers[i].revision;
    return revision;
  }

  /** Every constraint that a backup policy enforces, but only a sample of each map. A change refills the same table. */
  get table(): ConstraintTable {
    return this.#allConstraints.query(this.#initialRegion);
  }

  /** A map whose first grid has not been received. */
  get missingMap(): MapSource | undefined {
    for (let i = 0; i < this.maps.length; i++) if (!this.maps[i].hasGrid) return this.maps[i];
    return undefined;
  }

  /** The map whose forbidden region contains the mean of `belief`. */
  findViolatedMap(belief: StateEstimate): MapSource | undefined {
    return this.maps.find((map) => map.containsCentre(this.#evaluator.computeMapRegion(belief)));
  }

  /** The active, exactly known obstacles that were added at run time. */
  get obstacles(): ReadonlyMap<string, Obstacle> {
    const obstacles = new Map<string, Obstacle>();
    for (const [name, { obstacle }] of this.#entries)
      if (obstacle && this.#active.get(name)) obstacles.set(name, obstacle);
    return obstacles;
  }

  /** For querying the nearby constraints, at a cost that the distant ones hardly add to. */
  createLocalConstraints(): LocalConstraints {
    return new LocalConstraints(this.#providers, this.#unions);
  }

  /** Adds the sensors' constraints, before any backup policy is created. `unseen` is enforced, but is no risk. */
  addObservedRows({ seen, unseen }: Record<"seen" | "unseen", RowProvider>): void {
    this.#providers.push(seen, unseen);
    this.#allConstraints = this.createLocalConstraints().withProvider(this.#mapSamples);
    this.#assessedWithObserved = this.#assessed.withProvider(seen);
  }

  /** Adds planes that backup policies enforce. Crossing one is no collision, so they do not count in the risk. */
  addSeparatingPlanes(provider: RowProvider): void {
    this.#providers.push(provider);
  }

  /** Every form that a backup policy may have to enforce: those of `table`, and those of future obstacles. */
  listPossibleConstraints(): Constraint[] {
    const { constraints } = this.table;
    if (!this.#mayReceiveObstacles) return constraints;
    const obstacle = { type: "cylinder", center: [0, 0, 0], radius: 0 } as const;
    return [...constraints, ...this.factory.createRound("obstacles", "obstacles", obstacle).filter(isControllable)];
  }

  /** Lets the backup policy reject, by throwing, an obstacle that it cannot enforce. */
  setObstacleCheck(check: (constraint: Constraint, key: string) => void): void {
    this.#checkObstacle = check;
  }

  /**
   * Adds, replaces or, given undefined, removes obstacles. If one change is rejected, none is applied.
   * A track replaces a declared or exact obstacle only until it expires. A removal deletes both.
   */
  updateObstacles(changes: Iterable<readonly [name: string, obstacle: Obstacle | undefined]>): void {
    let { size } = this;
    const updates = [...new Map(changes)].map(([name, given]) => {
      const key = this.#checkObstacleName(name);
      const constraints = given ? this.factory.createRound(key, name, given) : [];
      for (const constraint of constraints) this.#checkObstacle?.(constraint, key);
      const rows = constraints.filter(isControllable);
      size += rows.length - (this.#active.get(name) ?? this.tracks.get(name)?.rows ?? []).length;
      const obstacle = given && copyObstacle(given);
      const isTrack = obstacle && isTracked(obstacle);
      const track = isTrack ? new Track(key, name, obstacle, rows, this.factory.getAxes(key).length) : undefined;
      return { name, obstacle, constraints, track };
    });
    checkSize(size);

    // An unknown name is no error: a restarted filter has never received what its tracker now removes.
    for (const { name, obstacle, constraints, track } of updates) {
      if (track) track.replacesObstacle = this.#entries.has(name);
      else if (obstacle) this.#entries.set(name, { constraints, obstacle });
      else this.#entries.delete(name);
      this.tracks.set(name, track);
      this.#applyEntry(name);
    }
  }

  /** Everything that is active, with moving obstacles at their positions at `time`. */
  getSpecAt(time: number): SafeSetSpec {
    const { obstacles } = this;
    const declared = Object.entries(this.spec).filter(([name]) => this.#active.get(name) && !obstacles.has(name));
    const exact = [...obstacles].map(([name, obstacle]): [string, ConstraintSpec] => {
      const elapsed = time - (obstacle.time ?? 0);
      const center = obstacle.center.map((value, axis) => value + (obstacle.velocity?.[axis] ?? 0) * elapsed);
      return [name, { type: obstacle.type, center, radius: obstacle.radius }];
    });
    const maps = this.maps.map(({ name, spec, figure }): [string, MapSpec] => [name, { ...spec, figure }]);
    const tracked = this.tracks.listSummaries(time).map(({ name, position, radius }): [string, ConstraintSpec] => {
      return [name, { type: this.tracks.get(name)?.obstacle.type ?? "cylinder", center: position, radius }];
    });
    return Object.fromEntries([...declared, ...maps, ...exact, ...tracked]);
  }

  /** The signed clearance of an exactly known state: negative outside the safe set. */
  computeClearance(state: Float64Array, time: number): number {
    const belief = this.#exactState;
    belief.mean = state;
    belief.time = time;
    const clearance = this.#evaluator.computeMargin(belief, 0, this.#assessed);
    return this.tracks.size > 0 ? Math.min(clearance, this.tracks.evaluate(belief).computeMargin(0)) : clearance;
  }

  /** Observations and tracks count only at the current belief, because their margins are relative to it. */
  assessRisk(belief: StateEstimate, delta: number, { includesObserved = true } = {}): Assessment {
    const kappa = this.#evaluator.getKappa(delta);
    this.#evaluator.computeMargin(belief, kappa, includesObserved ? this.#assessedWithObserved : this.#assessed);
    const total: Assessment = { margin: Infinity, risk: 0, worstRisk: 0, nearest: undefined };
    for (const clearances of this.#evaluator.clearances) clearances.addToAssessment(total);
    if (includesObserved && this.tracks.size > 0) {
      const clearances = this.tracks.evaluate(belief);
      clearances.computeMargin(kappa);
      clearances.addToAssessment(total);
    }
    return total;
  }

  /** Whether the probability of being inside is below δ. */
  isSurelyOutside(belief: StateEstimate, { delta }: { delta: number }): boolean {
    return this.#evaluator.computeMargin(belief, -this.#evaluator.getKappa(delta), this.#assessedWithObserved) < 0;
  }

  #createEntry(model: Model, name: string, spec: ConstraintSpec): Entry {
    const key = `safe_set.${name}`;
    const shape = getShape(spec);
    shape.check?.(spec, key, this.factory.getAxes(key));
    if (spec.type === "polygon") {
      const zone = new PolygonZone(this.factory, name, polygon.createFigure(spec));
      this.polygons.push(zone);
      return zone.entry;
    }
    const figure = shape.createFigure(spec);
    if (figure.kind === "union") this.#unionMemberCount += Object.keys(figure.members).length;
    if (this.#unionMemberCount > LIMITS.unionMembers) {
      const reason = `the unions would have ${this.#unionMemberCount} members; the limit is ${LIMITS.unionMembers}.`;
      throw new ParameterError(`${key}.members`, reason);
    }
    return createEntry(model, this.factory, name, figure);
  }

  /** Activates the constraints of an entry, or deactivates them if it was removed or a track replaces it. */
  #applyEntry(name: string): void {
    const constraints = this.tracks.get(name) ? undefined : this.#entries.get(name)?.constraints;
    this.#active.set(name, constraints?.filter(isControllable));
    const uncontrollable = constraints?.filter((constraint) => !isControllable(constraint));
    this.#uncontrollable.set(name, uncontrollable?.length ? uncontrollable : undefined);
  }

  /** Returns the key that errors about this obstacle name. */
  #checkObstacleName(name: string): string {
    if (name === "") throw new InputError("An obstacle needs a name.");
    const key = `obstacle ${JSON.stringify(name)}`;
    if (!Object.hasOwn(this.spec, name) || getFigure(this.spec[name]).kind === "round") return key;
    const { type } = this.spec[name];
    throw new ParameterError(key, `that is the name of a ${type} in safe_set, which cannot change while running.`);
  }
}

function isControllable({ form }: Constraint): boolean {
  return form.isControllable;
}

function checkSize(size: number): void {
  if (size <= LIMITS.constraints) return;
  throw new ParameterError("safe_set", `it would have ${size} constraints; the limit is ${LIMITS.constraints}.`);
}

function copyObstacle({ center, velocity, covariance, ...scalars }: Obstacle): Obstacle {
  const rows = covariance?.map((row) => Array.from(row));
  return { ...scalars, center: Array.from(center), velocity: velocity && Array.from(velocity), covariance: rows };
}
