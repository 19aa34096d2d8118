import type { z } from "zod";
import { ParameterError } from "../input/ParameterError.ts";
import { suggest } from "../input/suggest.ts";
import { BUILT_IN_MODELS } from "../model/builtInModels.ts";
import type { ModelSpec } from "../model/specs.ts";
import { DEFAULT_SAFETY, UNSTATED_RISK } from "../filter/settings.ts";
import { absolutePath, withAbsolutePaths } from "./map/loadMaps.ts";
import type { Provenance } from "./Provenance.ts";
import type { parametersSchema } from "./schema/parameters.ts";
import { defaultCommandType } from "./schema/wiring.ts";

type Written = z.output<typeof parametersSchema>;

/** A validated parameter file, with its defaults filled in and its built-in model spelt out. Plain data. */
export interface Parameters extends Written {
  model: Written["model"] & Required<Pick<Written["model"], (typeof REQUIRED_OF_A_MODEL)[number]>>;
  safety: Written["safety"] & { delta: number; delta_over: number; measurement_timeout: number };
  /** No parameter: it tells `withFileAndLine` and `isWritten` what was written, and where. */
  provenance: Provenance;
}

const REQUIRED_OF_A_MODEL = ["states", "inputs", "dynamics", "process_noise"] as const;

/** The one default that the schema cannot give, yet needs in place. `value` has the schema's keys and types. */
export function withCommandType(value: unknown): unknown {
  const written = value as Partial<Written>;
  return { ...written, command: { type: defaultCommandType(written.model?.type), ...written.command } };
}

/** Fills in the defaults that depend on other keys. */
export function completeParameters(written: Written, provenance: Provenance): Parameters {
  const rates = Object.values(written.sensors).map((sensor) => sensor.rate);
  const threePeriods = rates.length > 0 ? 3 / rates.reduce((a, b) => Math.max(a, b)) : 0;
  const { measurement_timeout = Math.max(DEFAULT_SAFETY.measurement_timeout, threePeriods) } = written.safety;
  const { delta = UNSTATED_RISK.delta } = written.safety;
  const { delta_over = written.safety.delta === undefined ? UNSTATED_RISK.delta_over : 0 } = written.safety;
  const { people } = written.simulation;
  const { safe_set, simulation } = provenance.keys as Partial<Provenance["keys"]>;
  return {
    ...written,
    model: completeModel(written),
    safety: { ...written.safety, delta, delta_over, measurement_timeout },
    safe_set: withAbsolutePaths(written.safe_set, safe_set),
    simulation: {
      ...written.simulation,
      world: withAbsolutePaths(written.simulation.world, simulation?.keys.world),
      ...(people?.file !== undefined && {
        people: { ...people, file: absolutePath(people.file, simulation?.keys.people.keys.file) },
      }),
    },
    provenance,
  };
}

function completeModel(written: Written): Parameters["model"] {
  const { model } = written;
  if (model.type === undefined) {
    const missing = REQUIRED_OF_A_MODEL.find((key) => model[key] === undefined);
    if (missing === undefined) return model as Parameters["model"];
    const types = Object.keys(BUILT_IN_MODELS).join(", ");
    const reason = `missing. A model needs either a type (${types}) or all of ${REQUIRED_OF_A_MODEL.join(", ")}.`;
    throw new ParameterError(Object.keys(model).length > 0 ? `model.${missing}` : "model", reason);
  }
  const builtIn = BUILT_IN_MODELS[model.type];
  refuseStrayConstants(written, builtIn);
  const states = new Set(model.states ?? builtIn.states);
  const inherited = Object.entries(builtIn.dynamics).filter(([state]) => states.has(state));
  return {
    ...(JSON.parse(JSON.stringify(builtIn)) as Parameters["model"]),
    ...model,
    constants: { ...builtIn.constants, ...model.constants },
    dynamics: { ...Object.fromEntries(inherited), ...model.dynamics },
  };
}

/** A misspelt constant would leave the built-in value in force without a word. */
function refuseStrayConstants({ model, sensors, safe_set }: Written, builtIn: ModelSpec): void {
  const known = Object.keys(builtIn.constants ?? {});
  const formulas = [
    [Object.values(model.dynamics ?? {}), model.position, model.guard_point, model.guard_margin],
    [Object.values(model.definitions ?? {}), ...Object.values(model.points ?? {})],
    Object.values(sensors).map((sensor) => sensor.measures),
    Object.values(safe_set).map((constraint) => (constraint.type === "formula" ? constraint.formula : "")),
  ];
  const used = new Set(
    formulas
      .flat(2)
      .join(" ")
      .match(/[\p{L}_][\p{L}\d_]*/gu),
  );
  const stray = Object.keys(model.constants ?? {}).find((name) => !known.includes(name) && !used.has(name));
  if (stray === undefined) return;
  throw new ParameterError(
    `model.constants.${stray}`,
    `no formula uses this constant. ${suggest(stray, known)}`.trim(),
  );
}
