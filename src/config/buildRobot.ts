import { METHODS } from "../filter/methods.ts";
import { HorizonRisk } from "../filter/horizonRisk/HorizonRisk.ts";
import { Supervisor } from "../filter/Supervisor.ts";
import { ParameterError } from "../input/ParameterError.ts";
import { removeCorrelatedErrors } from "../model/hiddenStates.ts";
import { Model } from "../model/Model.ts";
import type { Perception } from "../perception/Perception.ts";
import type { SafeSet } from "../safeSet/SafeSet.ts";
import { buildPerception } from "./buildPerception.ts";
import { buildSafeSet } from "./map/loadMaps.ts";
import type { Parameters } from "./Parameters.ts";
import { checkStiffness } from "../model/stiffness.ts";

const FALLBACK_DELTA = 1e-6;

/** What validation has to build to know that a file is usable. It serves one pipeline. */
export interface Robot {
  parameters: Parameters;
  model: Model;
  safeSet: SafeSet;
  supervisor: Supervisor;
  /** Only of a robot with a `perception` block. */
  perception?: Perception;
}

export function buildRobot(given: Parameters): Robot {
  const model = buildModel(given);
  checkStiffness(model);
  const safeSet = buildSafeSet(model, given.safe_set);
  const perception = buildPerception(given, model, safeSet);
  const horizonRisk = new HorizonRisk(model, safeSet, isNoiseKnown(given));
  const parameters = applyFallbackRisk(given, horizonRisk);
  const supervisor = new Supervisor(model, safeSet, parameters.safety, { perception, horizonRisk });
  if (parameters.peers.topics.length + parameters.peers.unfiltered.length > 0) supervisor.enablePeers(parameters.peers);
  if (parameters.command.hold_zero_axes) supervisor.holdZeroAxes();
  if (parameters.command.idle_timeout !== undefined && !safeSet.analysis.canStandStill) {
    throw new ParameterError("command.idle_timeout", "this robot cannot stand still, so its commands must not stop.");
  }
  return { parameters, model, safeSet, supervisor, perception };
}

/** A file that states no risk is not refused for the default one: where no margin keeps that, δ is for each instant. */
function applyFallbackRisk(parameters: Parameters, horizonRisk: HorizonRisk): Parameters {
  const { safety, provenance } = parameters;
  const stated = Object.hasOwn(provenance.keys, "safety") ? Object.keys(provenance.keys.safety.keys) : [];
  if (stated.includes("delta") || stated.includes("delta_over")) return parameters;
  try {
    horizonRisk.toPerInstant(safety);
    return parameters;
  } catch (error) {
    if (!(error instanceof ParameterError)) throw error;
    return { ...parameters, safety: { ...safety, delta: FALLBACK_DELTA, delta_over: 0 } };
  }
}

/** Another estimator, a message's own covariance or a localiser's may be anything. */
function isNoiseKnown({ belief, sensors }: Parameters): boolean {
  const bringsItsOwn = ({ type, use_covariance }: Parameters["sensors"][string]): boolean =>
    use_covariance && (type === "Odometry" || type.includes("WithCovariance"));
  return belief.type === "Belief" && !Object.values(sensors).some(bringsItsOwn);
}

/** The paper's model knows nothing of wind, correlated sensor error, delay, lag or input rates. */
export function buildModel({ model, sensors, safety }: Parameters): Model {
  if (!METHODS[safety.method].isPublished) return new Model(model, sensors);
  return new Model(
    { ...model, disturbance: undefined, delay: 0, lag: 0, input_rate: Infinity },
    removeCorrelatedErrors(sensors),
  );
}
