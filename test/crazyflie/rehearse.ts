import { readParameterFile } from "../../src/config/readParameterFile.ts";
import { packagePath } from "../../src/setup/paths.ts";
import { FlightLog } from "../../src/simulation/crazyflie/FlightLog.ts";
import { OneProcessFlight } from "../../src/simulation/crazyflie/OneProcessFlight.ts";

export const shipped = (sensing = "mocap", ...overrides: string[]) =>
  readParameterFile(packagePath("config", `crazyflie_${sensing}.yaml`), { overrides });

/** A flight in one process, on a shipped file with `key=value` overrides. */
export function rehearse(sensing = "mocap", ...overrides: string[]) {
  const parameters = shipped(sensing, ...overrides);
  const log = new FlightLog(parameters);
  const warnings: string[] = [];
  const flight = new OneProcessFlight(parameters, {
    onEvent: (event) => log.add(event),
    warn: (_, message) => warnings.push(message),
  });
  const until = (done: () => boolean, limit = 300) => {
    for (const end = flight.time + limit; !done(); flight.step()) {
      if (flight.time > end) throw new Error(`Still ${log.state} after ${limit} s. ${warnings.at(-1) ?? ""}`);
    }
  };
  const wait = (seconds: number) => {
    const end = flight.time + seconds;
    until(() => flight.time >= end - 1e-6);
  };
  const { drone, bridge } = flight;
  return {
    flight,
    drone,
    bridge,
    log,
    warnings,
    until,
    wait,
    speed: () => Math.hypot(...drone.airframe.velocity),
    untilState: (state: string) => until(() => log.state === state),
    /** Flies to the end, and then long enough for the firmware to lock if it is going to. */
    finish() {
      until(() => log.isOver);
      wait(2.5);
    },
  };
}
