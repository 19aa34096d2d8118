import type { Model } from "../../model/Model.ts";
import type { RobotBody } from "../../model/RobotBody.ts";

/**
 * The space that the robot occupies, in the level body frame. A return from within it is no obstacle.
 * It excludes `model.points`, so a return near one of them stays an obstacle.
 */
export class OwnBody {
  /** m². The square of the body's bounding radius about its vertical axis. */
  readonly squaredReach: number;
  readonly #body: RobotBody;
  readonly #isColumn: boolean;

  constructor({ body, footprintRadius, radius, dimensions }: Model) {
    this.squaredReach = (footprintRadius + radius) ** 2;
    this.#body = body;
    this.#isColumn = dimensions < 3;
  }

  holds(x: number, y: number, z: number): boolean {
    if (x * x + y * y + (this.#isColumn ? 0 : z * z) >= this.squaredReach) return false;
    const body = this.#body;
    body.probe.x = x;
    body.probe.y = y;
    body.measureDistance(false);
    return body.probe.distance <= 0;
  }
}
