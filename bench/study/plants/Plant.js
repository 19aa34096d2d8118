import { spawn } from "node:child_process";
import path from "node:path";
import readline from "node:readline";
import { ensurePythonTools } from "../../../dist/setup/virtualEnvironment.js";

export const PLANTS = ["rotorpy", "crazyflow"];
const NO_ORIENTATION = { x: NaN, y: NaN, z: NaN, w: NaN };

/** The interpreter that has this plant, which is installed at first use. */
export function ensurePlant(name) {
  if (!PLANTS.includes(name)) throw new Error(`"${name}" is no plant: there are ${PLANTS.join(" and ")}.`);
  return ensurePythonTools(path.join(import.meta.dirname, `requirements-${name}.txt`));
}

/** A Python process that flies one drone at a time, as the drone of a OneProcessFlight. Await `tick` before each step. */
export class Plant {
  #child;
  #answers;
  #request;
  #readings;

  static async start(name) {
    const env = { ...process.env, JAX_PLATFORMS: "cpu", OPENBLAS_NUM_THREADS: "1" };
    const script = path.join(import.meta.dirname, "serve_plant.py");
    return new Plant(spawn(await ensurePlant(name), ["-E", script], { env, stdio: ["pipe", "pipe", "inherit"] }));
  }

  constructor(child) {
    this.#child = child;
    this.#answers = readline.createInterface(child.stdout)[Symbol.asyncIterator]();
  }

  /** Puts a new drone on the floor. */
  reset(conditions) {
    this.#request = { conditions, commands: [] };
  }

  send(setpoint) {
    this.#request.commands.push(setpoint);
  }

  call(request) {
    this.#request.commands.push(request);
  }

  /** Flies for one period, and gives the truth. */
  async tick() {
    this.#child.stdin.write(`${JSON.stringify(this.#request)}\n`);
    this.#request = { commands: [] };
    const { value, done } = await this.#answers.next();
    if (done) throw new Error("The plant failed: see above.");
    const { readings, truth } = JSON.parse(value);
    if (readings.mocap) readings.mocap.orientation ??= NO_ORIENTATION;
    this.#readings = readings;
    return truth;
  }

  advanceTo(time) {
    return [{ time, ...this.#readings }];
  }

  stop() {
    this.#child.stdin.end();
  }
}
