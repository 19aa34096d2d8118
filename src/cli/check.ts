import type { Robot } from "../config/buildRobot.ts";
import { checkParameterFile } from "../config/checkParameterFile.ts";
import { isWritten, withFileAndLine } from "../config/validate.ts";
import { checkDrone } from "../crazyflie/checkDrone.ts";
import { DroneSensors } from "../crazyflie/DroneSensors.ts";
import { listOf } from "../input/listOf.ts";
import { BeliefReader } from "../messages/BeliefReader.ts";
import { CommandCodec } from "../messages/CommandCodec.ts";
import { SensorReader } from "../messages/SensorReader.ts";
import { TransformBuffer } from "../messages/TransformBuffer.ts";
import { listConfigurationWarnings } from "../filter/warnings/configurationWarnings.ts";
import { formatRisk } from "../filter/methods.ts";
import { describeStrategy } from "../filter/warnings/backupWarnings.ts";
import { checkScenario } from "../simulation/Scenario.ts";
import { scenarioFile } from "./simulation/readScenario.ts";

const LISTED_AT_MOST = 8;
const TIMEOUTS = ["belief_timeout", "measurement_timeout", "reference_timeout"] as const;
/** A timeout of more seconds than this, and more periods of every sensor, was hardly meant. */
const PERIODS_TO_DOUBT = 10;

/** Says what a parameter file describes, and warns of what may surprise. Throws InputError if it cannot be used. */
export function check(file: string): void {
  const { robots, warnings } = checkParameterFile(scenarioFile(file));
  const summaries = [...robots].map(([namespace, robot]) => {
    const { parameters } = robot;
    withFileAndLine(parameters, () => {
      setUpAsNodesDo(robot);
      if (isWritten(parameters, "simulation")) checkScenario(parameters);
    });
    warnings.push(...cautionsAbout(robot).map((caution) => `${file}: ${caution}`));
    return (robots.size > 1 ? `${namespace}\n` : "") + summaryOf(robot);
  });
  for (const warning of new Set(warnings)) process.stderr.write(`warning: ${warning}\n`);
  process.stdout.write(`${file} is valid.\n${summaries.join("")}`);
}

/** Builds the parts of the nodes that can refuse a parameter, without ROS. */
function setUpAsNodesDo({ parameters, model }: Robot): void {
  const { frame, sensors, crazyflie } = parameters;
  const context = { model, frame, transforms: new TransformBuffer(), warn: () => undefined };
  for (const [name, sensor] of Object.entries(sensors)) new SensorReader(context, name, sensor);
  new BeliefReader(context, parameters.belief);
  new CommandCodec(context, parameters.command);
  if (!isWritten(parameters, "crazyflie")) return;
  checkDrone(model, crazyflie);
  new DroneSensors({ ...context, sensing: crazyflie.sensing, name: crazyflie.name ?? "" });
}

export function cautionsAbout(robot: Robot): string[] {
  const { safety, sensors, belief } = robot.parameters;
  const cautions = listConfigurationWarnings(robot);
  if (safety.method === "none") cautions.push("safety.method: with none, the filter keeps the robot from nothing.");
  if (Object.keys(sensors).length === 0 && belief.type === "Belief") {
    cautions.push("sensors: there are none, so the belief has to come from an estimator other than ekf.");
  }
  if (robot.parameters.simulated_crazyflie.multiranger) {
    cautions.push("perception: a Multi-ranger can miss a thing between its four beams, and δ does not cover that.");
  }
  const slowestPeriod = Math.max(1, ...robot.model.sensors.map(({ rate }) => 1 / rate));
  for (const key of TIMEOUTS.filter((timeout) => safety[timeout] > PERIODS_TO_DOUBT * slowestPeriod)) {
    cautions.push(
      `safety.${key}: the filter waits ${safety[key]} s before it brakes. Timeouts are in seconds, not ms.`,
    );
  }
  return cautions;
}

function summaryOf(robot: Robot): string {
  const { parameters, supervisor } = robot;
  const { model, sensors, safe_set, safety, command, frame } = parameters;
  const instant =
    safety.delta_over > 0 ? `, kept as ${supervisor.perInstant.delta.toPrecision(2)} at each instant` : "";
  const scope =
    safety.delta_applies_to === "safe_set" && safety.method !== "published" ? "the whole safe set" : "each constraint";
  const sees = Object.entries(parameters.perception).map(
    ([name, { type, topic = name, mount }]) => `${name} (${type} on ${topic}, placed by ${mount ? "its mount" : "tf"})`,
  );
  const rows = {
    model: `${model.type ?? "your own"}; states ${model.states.join(" ")}; inputs ${model.inputs.join(" ")}`,
    sensors: listOrNone(Object.entries(sensors).map(([name, { rate }]) => `${name} (${rate} Hz)`)),
    ...(sees.length > 0 && { sees: listOf(sees, LISTED_AT_MOST) }),
    "safe set": `${listOrNone(Object.entries(safe_set).map(([name, { type }]) => `${name} (${type})`))}; frame ${frame}`,
    safety: `${safety.method}; δ = ${formatRisk(safety)} for ${scope}${instant}`,
    strategy: describeStrategy(robot),
    commands: `${command.type} from ${command.reference_topic} to ${command.safe_topic}`,
  };
  return Object.entries(rows)
    .map(([label, text]) => `  ${label.padEnd(9)} ${text}\n`)
    .join("");
}

function listOrNone(items: readonly string[]): string {
  return items.length > 0 ? listOf(items, LISTED_AT_MOST) : "none";
}
