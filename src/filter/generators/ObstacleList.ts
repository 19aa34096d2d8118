import type { StepContext } from "../StepContext.ts";

/** m. Steering considers obstacles within this distance. */
export const MAX_DETOUR_LENGTH = 2;

/** A source whose obstacles a base may be steered round. */
export interface SteeringObstacles {
  appendObstacles(context: StepContext, out: ObstacleList): void;
}

/** Discs in the body frame, each with a velocity. It allocates only to grow. */
export class ObstacleList {
  count = 0;
  readonly names: string[] = [];
  readonly x: number[] = [];
  readonly y: number[] = [];
  readonly vx: number[] = [];
  readonly vy: number[] = [];
  /** m, with the margin. */
  readonly radius: number[] = [];

  /** Returns the index of a new disc at rest, whose position and radius the caller writes. */
  append(name: string): number {
    this.names[this.count] = name;
    this.vx[this.count] = this.vy[this.count] = 0;
    return this.count++;
  }
}
