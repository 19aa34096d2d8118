import { type CompiledLoop, compileLoop } from "../../expression/compile.ts";
import { type ConstraintForm, GEOMETRY } from "../../safeSet/ConstraintForm.ts";
import type { AnalyticBraking } from "../backup/AnalyticBraking.ts";
import type { Trajectory } from "../backup/Trajectory.ts";
import type { StepContext } from "../StepContext.ts";
import type { TrajectoryChecker } from "./ConstraintSource.ts";
import { BEHIND_WALL_OFFSET } from "../../safeSet/distances.ts";

/** m. */
const TOLERANCE = 1e-9;

/** The minimum clearance beyond the margin along one trajectory, for each group of the table. */
class Minima {
  values = new Float64Array(0);
  rows = new Int32Array(0);
}

/** Checks the table's rows along a trajectory. A barrier on a velocity does not know that `model.input_rate` delays a stop. */
export class TableChecker implements TrajectoryChecker {
  readonly #rows: Pick<AnalyticBraking, "barriers" | "margins">;
  readonly #kernels = new Map<ConstraintForm, CompiledLoop>();
  readonly #time = new Float64Array(1);
  readonly #candidate = new Minima();
  readonly #backup = new Minima();
  #clearances = new Float64Array(0);

  constructor(rows: Pick<AnalyticBraking, "barriers" | "margins">) {
    this.#rows = rows;
  }

  get isActive(): boolean {
    return this.#rows.barriers.table.size > 0;
  }

  checkTrajectory(_: StepContext, trajectory: Trajectory, backup: Trajectory): string | undefined {
    const { table } = this.#rows.barriers;
    const { values, rows } = this.#findMinima(trajectory, this.#candidate);
    let floors: Float64Array | undefined;
    for (let group = 0; group < table.groupCount; group++) {
      if (values[group] >= 0 || this.#isExitWall(rows[group])) continue;
      if (!floors) {
        floors = this.#findMinima(backup, this.#backup).values;
        // A moving obstacle also closes in on a robot that has stopped.
        this.#time[0] = trajectory.times[trajectory.count - 1];
        this.#lowerMinima(backup.states[backup.count - 1], this.#backup);
      }
      if (!(values[group] >= floors[group] - TOLERANCE)) return table.at(rows[group]).name;
    }
    return undefined;
  }

  findUnavoidableCollision(_: StepContext, backup: Trajectory): string | undefined {
    const { barriers, margins } = this.#rows;
    const { values, rows } = this.#findMinima(backup, this.#backup);
    for (let group = 0; group < barriers.table.groupCount; group++) {
      const row = rows[group];
      if (this.#isExitWall(row)) continue;
      if (barriers.values[row] >= 0 && values[group] + margins.values[row] < -TOLERANCE)
        return barriers.table.at(row).name;
    }
    return undefined;
  }

  /** Whether the robot is outside the safe set and behind this row's wall, which it must cross to return. */
  #isExitWall(row: number): boolean {
    const { values, table } = this.#rows.barriers;
    if (values[row] < BEHIND_WALL_OFFSET / 2) return false;
    for (let other = 0; other < table.requiredCount; other++) if (values[other] < 0) return true;
    return false;
  }

  #findMinima({ count, times, states }: Trajectory, minima: Minima): Minima {
    const { size, groupCount } = this.#rows.barriers.table;
    if (this.#clearances.length < size) this.#clearances = new Float64Array(2 * size);
    if (minima.values.length < size) {
      minima.values = new Float64Array(2 * size);
      minima.rows = new Int32Array(2 * size);
    }
    for (let group = 0; group < groupCount; group++) minima.values[group] = Infinity;
    for (let i = 1; i < count; i++) {
      this.#time[0] = times[i];
      this.#lowerMinima(states[i], minima);
    }
    return minima;
  }

  #lowerMinima(state: Float64Array, { values, rows }: Minima): void {
    const { table } = this.#rows.barriers;
    const margins = this.#rows.margins.values;
    const clearances = this.#clearances;
    for (let i = 0; i < table.batchCount; i++) {
      const { form, from, to } = table.batches[i];
      (this.#kernels.get(form) ?? this.#compileKernel(form))(from, to, state, this.#time, table.geometry, clearances);
    }
    for (let row = 0; row < table.size; row++) clearances[row] -= margins[row];
    for (let group = 0; group < table.groupCount; group++) {
      const row = table.findDecidingRow(group, clearances);
      if (clearances[row] >= values[group]) continue;
      values[group] = clearances[row];
      rows[group] = row;
    }
  }

  #compileKernel(form: ConstraintForm): CompiledLoop {
    const program = { arrays: ["state", "time", "geometry", "values"], outputs: { values: [form.guarded] } };
    const kernel = compileLoop(program, { geometry: GEOMETRY.stride, values: 1 });
    this.#kernels.set(form, kernel);
    return kernel;
  }
}
