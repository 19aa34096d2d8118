/** What the validator found in one step. The state, the cause and the active constraints all derive from it. */
export class ValidationResult {
  /** The constraint that rejected the last command that was validated. */
  blockingConstraint: string | undefined;
  /** False if no command keeps every margin, or if even the backup collides. */
  isFeasible = true;
  /** Whether the command differs from the reference. */
  isCorrected = false;
  /** Whether the command only does no worse than the backup, so that a margin may stay violated. */
  isFallback = false;

  readonly #activeConstraints: string[] = [];
  #activeCount = 0;
  #previousCount = 0;

  get hasActiveConstraints(): boolean {
    return this.#activeCount > 0;
  }

  /** Starts a step. It allocates nothing, and neither does `addActiveConstraint`. */
  clear(): void {
    this.isFeasible = true;
    this.isCorrected = this.isFallback = false;
    this.blockingConstraint = undefined;
    this.#previousCount = this.#activeCount;
    this.#activeCount = 0;
  }

  clearActiveConstraints(): void {
    this.#activeCount = 0;
  }

  /** Keeps the last step's active constraints, if this step has added none. */
  restoreActiveConstraints(): void {
    this.#activeCount ||= this.#previousCount;
  }

  addActiveConstraint(name: string | undefined): void {
    if (name !== undefined) this.#activeConstraints[this.#activeCount++] = name;
  }

  /** The constraints that shaped the command. */
  listActiveConstraints(): string[] {
    return [...new Set(this.#activeConstraints.slice(0, this.#activeCount))];
  }
}
