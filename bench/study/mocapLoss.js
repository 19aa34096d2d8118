// Flights on the shipped mocap file, each of which loses mocap at another time.
import { readParameterFile } from "../../dist/config/readParameterFile.js";
import { packagePath } from "../../dist/setup/paths.js";
import { FlightLog } from "../../dist/simulation/crazyflie/FlightLog.js";
import { OneProcessFlight } from "../../dist/simulation/crazyflie/OneProcessFlight.js";
import { printTable } from "../measure.js";

const STATES = ["taking_off", "flying", "landing"];
const RUNS = 50;
/** s. */
const LONGEST = 120;

function fly(parameters, cutAt) {
  const log = new FlightLog(parameters);
  const flight = new OneProcessFlight(parameters, { onEvent: (event) => log.add(event), warn: () => undefined });
  while (!log.isOver) {
    if (flight.time > LONGEST) throw new Error(`With mocap cut at ${cutAt} s, the drone is still ${log.state}.`);
    flight.drone.isSensing = flight.time < cutAt;
    flight.step();
  }
  return log;
}

export function studyMocapLoss({ runs = RUNS, set = [], json }) {
  const parameters = readParameterFile(packagePath("config/crazyflie_mocap.yaml"), { overrides: set });
  const { changes } = fly(parameters, Infinity);
  const results = STATES.map((state) => {
    const at = changes.findIndex((change) => change.state === state);
    const [from, to] = [changes[at].time, changes[at + 1].time];
    const cuts = Array.from({ length: runs }, (_, i) => from + ((i + 0.5) / runs) * (to - from));
    const clearances = cuts.map((cutAt) => fly(parameters, cutAt).closest.distance);
    return { state, runs, left: clearances.filter((each) => !(each > 0)).length, least: Math.min(...clearances) };
  });
  if (json) return results;
  const rows = results.map(({ state, left, least }) => [state, `${left} of ${runs}`, least]);
  printTable("Mocap is cut at evenly spread times.", ["While", "Left the safe set", "Least clearance, m"], rows);
  return results;
}
