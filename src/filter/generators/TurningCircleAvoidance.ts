import type { Compiled } from "../../expression/compile.ts";
import { dependsOn } from "../../expression/Graph.ts";
import { toCorners } from "../../geometry/polygon.ts";
import { computeRelativeDegree } from "../../model/lieDerivatives.ts";
import { clampInput } from "../../model/inputLimits.ts";
import type { Model } from "../../model/Model.ts";
import { GEOMETRY } from "../../safeSet/ConstraintForm.ts";
import { BEHIND_WALL_OFFSET } from "../../safeSet/distances.ts";
import { compileCarPose } from "../guidance/PurePursuit.ts";
import type { SafetySettings } from "../settings.ts";
import { copyVector } from "../../model/inputVectors.ts";
import type { AnalyticBraking } from "../backup/AnalyticBraking.ts";
import type { ConstraintSource } from "../sources/ConstraintSource.ts";
import type { StepContext } from "../StepContext.ts";
import type { ValidationResult } from "../ValidationResult.ts";
import type { CommandGenerator } from "./CommandGenerator.ts";

/** m. The turn aims at this much more than the margin. */
const EXTRA_CLEARANCE = 0.05;
/** No turn is tried if the tightest one enters an obstacle by more than this fraction of its radius. */
const MAX_INTRUSION = 0.25;

/** A car does, and so does a base with a footprint whose inputs are its speed and a limited yaw rate. */
export function needsTurningCircleAvoidance(model: Model): boolean {
  const { footprint, heading = 0, dynamics, input, inputMin, inputMax } = model;
  if (model.turningRadius > 0) return true;
  const isLimited = Number.isFinite(inputMax[1] - inputMin[1]) && inputMin[1] < 0 && inputMax[1] > 0;
  const isDriven = model.position.every((axis) => computeRelativeDegree(model, axis, [input[0]]) === 1);
  return !!footprint && input.length === 2 && dependsOn([dynamics[heading]], [input[1]]) && isLimited && isDriven;
}

/**
 * A barrier alone stops a car too near a pillar to steer round it. So where the reference's arc meets a round obstacle
 * or a wall's end, this steers just before the turning circle would touch it.
 */
export class TurningCircleAvoidance implements CommandGenerator, ConstraintSource {
  /** The reference, within what the car can do, and steered. */
  readonly #steered = new Float64Array(2);

  readonly #model: Model;
  /** Undefined unless the car drives in a plane. */
  readonly #computePose: Compiled | undefined;
  readonly #position = new Float64Array(2);
  readonly #heading = new Float64Array(2);
  /** m that the guarded body reaches ahead, behind, to the left and to the right. */
  readonly #extent: Float64Array;
  readonly #rows: AnalyticBraking;
  #gain = NaN;
  #canSteer = false;

  constructor(model: Model, rows: AnalyticBraking) {
    this.#rows = rows;
    this.#model = model;
    const corners = model.footprint && toCorners(model.footprint);
    const extent = (axis: number, sign: number) =>
      corners ? Math.max(0, ...corners.map((corner) => sign * corner[axis])) : model.guardMargin;
    this.#extent = Float64Array.of(extent(0, 1), extent(0, -1), extent(1, 1), extent(1, -1));
    this.#computePose = model.dimensions === 2 ? compileCarPose(model) : undefined;
  }

  configure({ gain, steering_limit }: SafetySettings): void {
    this.#gain = gain;
    this.#canSteer = steering_limit > 0;
  }

  /** A car cannot turn on the spot, so its reference must leave it the room to steer round the obstacle. */
  findObjection(context: StepContext): string | undefined {
    const row = this.#steer(context, context.reference);
    return row < 0 ? undefined : this.#rows.barriers.table.at(row).name;
  }

  generateCommand(context: StepContext, start: Float64Array, out: Float64Array, result: ValidationResult): boolean {
    const row = this.#steer(context, start);
    if (row < 0) return false;
    if (this.#model.footprint) this.#slowToBound(row);
    result.addActiveConstraint(this.#rows.barriers.table.at(row).name);
    copyVector(this.#steered, out);
    return true;
  }

  /** Writes `#steered`, and returns the row that it steers round, or −1. */
  #steer({ predicted }: StepContext, input: Float64Array): number {
    const { inputMin, inputMax, inputRate, turningRadius, radius } = this.#model;
    const { table, values } = this.#rows.barriers;
    const margins = this.#rows.margins.values;
    const reference = this.#steered;
    copyVector(input, reference);
    clampInput(this.#model, reference);
    const speed = Math.abs(reference[0]);
    if (speed === 0 || !this.#computePose || !this.#canSteer) return -1;

    this.#computePose(predicted.mean, this.#position, this.#heading);
    const forwardX = Math.sign(reference[0]) * this.#heading[0];
    const forwardY = Math.sign(reference[0]) * this.#heading[1];
    const curvature = reference[1] / speed;
    const maxYawRate = Math.min(speed / turningRadius, inputMax[1], -inputMin[1]);
    const turnRadius = speed / maxYawRate;
    const steeringDistance = (0.5 * Math.abs(predicted.ramp[0]) * maxYawRate) / inputRate[1];
    const { geometry } = table;
    const isForward = reference[0] > 0;
    const frontLength = this.#extent[isForward ? 0 : 1];
    let minClearance = Infinity;
    let steeredRow = -1;
    let yawRate = reference[1];
    for (let row = 0, offset = 0; row < table.requiredCount; row++, offset += GEOMETRY.stride) {
      const { roundAxes, obstacleKind } = table.at(row).form;
      const isWallEnd = obstacleKind === "wall end" && values[row] < BEHIND_WALL_OFFSET / 2;
      if (roundAxes !== 2 && !isWallEnd) continue;
      const elapsed = isWallEnd ? 0 : predicted.time - geometry[offset + GEOMETRY.time];
      const x = geometry[offset] + geometry[offset + GEOMETRY.velocity] * elapsed - this.#position[0];
      const y = geometry[offset + 1] + geometry[offset + GEOMETRY.velocity + 1] * elapsed - this.#position[1];
      const ahead = x * forwardX + y * forwardY;
      const left = y * forwardX - x * forwardY;
      const halfWidth = this.#extent[left > 0 === isForward ? 2 : 3];
      const size = geometry[offset + GEOMETRY.size] + radius + halfWidth + margins[row];
      const arcDistance =
        Math.abs(curvature * (x * x + y * y) - 2 * left) /
        (1 + Math.sqrt((curvature * ahead) ** 2 + (1 - curvature * left) ** 2));
      if (ahead <= 0 || arcDistance >= size) continue;

      const centerDistance = Math.sqrt(ahead * ahead + (Math.abs(left) + turnRadius) ** 2);
      const clearance = centerDistance - Math.sqrt(turnRadius * turnRadius + frontLength * frontLength) - size;
      if ((turningRadius > 0 && clearance < -MAX_INTRUSION * size) || clearance >= minClearance) continue;
      // The circle's centre advances at speed − turnRadius·ω, and the clearance may decay at the filter's gain.
      const allowedRate = this.#gain * (((clearance - EXTRA_CLEARANCE) * centerDistance) / ahead - steeringDistance);
      const requiredYawRate = Math.min((speed - allowedRate) / turnRadius, maxYawRate);
      const turnSign = left > 0 ? -1 : 1;
      if (turnSign * reference[1] >= requiredYawRate) continue;
      minClearance = clearance;
      yawRate = turnSign * requiredYawRate;
      steeredRow = row;
    }
    reference[1] = yawRate;
    // Where it is too late for an arc, a base turns on the spot.
    if (turningRadius === 0 && minClearance < 0) reference[0] = 0;
    return steeredRow;
  }

  /** Slows the turn until its row holds. The solver would undo it, as a flat front gains clearance by turning back. */
  #slowToBound(row: number): void {
    const { gains, bounds } = this.#rows.solver;
    const reference = this.#steered;
    const rate = gains[2 * row] * reference[0] + gains[2 * row + 1] * reference[1];
    if (!(rate < bounds[row] && bounds[row] < 0)) return;
    const scale = (bounds[row] - gains[2 * row + 1] * reference[1]) / (gains[2 * row] * reference[0]);
    if (this.#model.turningRadius === 0 && scale > 0 && scale < 1) reference[0] *= scale;
    else for (let k = 0; k < 2; k++) reference[k] *= bounds[row] / rate;
  }
}
