import { type Errors, WIDEST_DRIFT } from "./Errors.ts";
import type { RobotBody } from "../../model/RobotBody.ts";
import { Pose } from "./Pose.ts";
import { Sways } from "./Sways.ts";
import { binOf, View } from "./View.ts";

/** For each sensor, so many views are kept, each this far in m or rad from the one before. */
const KEPT = 40;
const APART = { way: 0.12, turn: 0.2 };
/** m. A robot that starts in a curve swings its tail by about this much. */
const GRAZE = 0.005;
/** Where the odometer starts. */
const START = new View();

/** Each sensor's newest view, and those that it had along the way. */
class Trail {
  readonly newest = new View();
  readonly views = Array.from({ length: KEPT }, () => new View());
  added = 0;

  add(view: View): void {
    this.newest.copyFrom(view);
    if (this.added > 0) {
      const { x, y, heading } = this.views[(this.added - 1) % KEPT].pose;
      const way = Math.hypot(view.pose.x - x, view.pose.y - y);
      if (way < APART.way && Math.abs(view.pose.heading - heading) < APART.turn) return;
    }
    this.views[this.added++ % KEPT].copyFrom(view);
  }
}

/** The space that has been seen free, or that the user has declared so, in the odometer's frame. */
export class FreeSpace {
  /** m round the body, where it started. */
  declared = NaN;
  /** What `isProbeFree` asks about: a place on the outline, its outward normal, and the odometer's travel and sway. */
  readonly probe = { x: NaN, y: NaN, outX: NaN, outY: NaN, travel: NaN, sway: NaN };
  readonly #trails: Trail[];
  readonly #body: RobotBody;
  readonly #errors: Errors;
  #isDeclarationValid = true;
  /** The older view that answered last, and will most likely answer next. */
  #helpful: View | undefined;
  /** m. The margin for drift at the probe. */
  #drift = NaN;
  readonly #sways = new Sways();
  /** The body's, up to which `#sways` has been summed. */
  readonly #summedAt = new Pose();

  constructor(sensors: number, body: RobotBody, errors: Errors) {
    this.#trails = Array.from({ length: sensors }, () => new Trail());
    this.#body = body;
    this.#errors = errors;
    this.declared = 0;
  }

  /** `body` is the robot's pose for that view. */
  add(sensor: number, view: View, body: Pose): void {
    if (body.sway >= this.#sways.total) this.#summedAt.copyFrom(body);
    this.#sways.extendTo(body);
    view.sways.copyFrom(this.#sways);
    this.#trails[sensor].add(view);
  }

  /** For an odometer that starts anew. */
  reset(): void {
    this.#sways.clear();
    this.#summedAt.clear();
    this.forget();
    this.#isDeclarationValid = true;
  }

  hasView(sensor: number): boolean {
    return this.#trails[sensor].added > 0;
  }

  /** Discards every view, and the declared space: an obstacle that was observed there is no longer remembered. */
  forget(): void {
    this.#isDeclarationValid = false;
    this.#helpful = undefined;
    for (const trail of this.#trails) {
      trail.added = 0;
      trail.newest.ranges.fill(0);
    }
  }

  /** Whether the probe's place is free, even if the robot has drifted towards it since it was seen. */
  isProbeFree(): boolean {
    const trails = this.#trails;
    for (let i = 0; i < trails.length; i++) if (this.#shows(trails[i].newest)) return true;
    if (this.#helpful && this.#shows(this.#helpful)) return true;
    for (let i = 0; i < trails.length; i++) {
      const { views, added } = trails[i];
      for (let j = added - 1; j >= Math.max(0, added - KEPT); j--) {
        if (!this.#shows(views[j % KEPT])) continue;
        this.#helpful = views[j % KEPT];
        return true;
      }
    }
    return this.#isDeclarationValid && this.#wasDeclared();
  }

  /** Outlines of the newest views, and of every fourth older one. It allocates. */
  outlines(): number[][] {
    return this.#trails.flatMap(({ newest, views, added }) =>
      added === 0 ? [] : [newest, ...views.filter((_, i) => i < added && i % 4 === 0)].map((view) => view.corners()),
    );
  }

  #shows(view: View): boolean {
    const { probe } = this;
    const { pose, ranges } = view;
    this.#driftSince(view);
    const drift = this.#drift;
    const x = probe.x + drift * probe.outX - pose.x;
    const y = probe.y + drift * probe.outY - pose.y;
    const range = ranges[binOf(pose.cos * x + pose.sin * y, pose.cos * y - pose.sin * x)];
    return x * x + y * y < range * range && drift <= WIDEST_DRIFT;
  }

  /** Writes `#drift`. */
  #driftSince({ pose, sways }: View): void {
    const { probe } = this;
    const last = this.#summedAt;
    const unsummed = Math.max(0, probe.sway - pose.sway - (this.#sways.total - sways.total));
    const swing =
      this.#sways.swingSince(sways, probe) + unsummed * Math.sqrt((probe.x - last.x) ** 2 + (probe.y - last.y) ** 2);
    this.#drift = this.#errors.kappa * this.#errors.driftOver(probe.travel - pose.travel, swing);
  }

  /** The odometer's frame is the body's at the start. */
  #wasDeclared(): boolean {
    const body = this.#body;
    const { x, y } = this.probe;
    this.#driftSince(START);
    const drift = this.#drift;
    body.probe.x = x + drift * this.probe.outX;
    body.probe.y = y + drift * this.probe.outY;
    body.measureDistance();
    return body.probe.distance <= this.declared + GRAZE && drift <= WIDEST_DRIFT;
  }
}
