// Groups the results of runs, and judges each group.
import { INVARIANTS } from "./RunMonitor.js";
import { DELTA } from "./setup.js";

/** The probability that a filter which collides in exactly δ of its runs fails the study, over all groups. */
const SIGNIFICANCE = 0.01;
/** A run is effective if the robot gets this far from its start, in m, and a constraint changes a command. */
const MIN_DISPLACEMENT = 0.25;
const MIN_EFFECTIVE_FRACTION = 0.5;

const GROUP_KEYS = {
  total: () => ["all"],
  robot: ({ robot }) => [robot],
  feature: ({ features }) => (features.length > 0 ? features : ["none"]),
  source: ({ sources, isPocket, hasTripleBinding }) => [
    ...sources,
    ...(isPocket ? ["pocket"] : []),
    ...(hasTripleBinding ? ["wall, scan and track active"] : []),
  ],
  fault: ({ fault }) => [fault],
  policy: ({ policy }) => [policy],
};

/** The least k for which Pr[Binomial(trialCount, probability) > k] ≤ significance. */
export function computeBinomialBound(trialCount, probability, significance) {
  let logMass = trialCount * Math.log1p(-probability);
  let cumulative = 0;
  for (let k = 0; k < trialCount; k++) {
    cumulative += Math.exp(logMass);
    if (1 - cumulative <= significance) return k;
    logMass += Math.log(((trialCount - k) * probability) / ((k + 1) * (1 - probability)));
  }
  return trialCount;
}

function summarizeGroup({ dimension, name, runs }, significance) {
  const sumOver = (getValue) => runs.reduce((sum, run) => sum + Number(getValue(run)), 0);
  const countFailures = (kind) => sumOver(({ failures }) => kind in failures);
  const collisionCount = countFailures("collision");
  const collisionBound = computeBinomialBound(runs.length, DELTA, significance);
  const effectiveCount = sumOver((run) => run.hasIntervened && run.displacement >= MIN_DISPLACEMENT);
  const ineffectiveBound = computeBinomialBound(runs.length, 1 - MIN_EFFECTIVE_FRACTION, significance);
  return {
    dimension,
    name,
    runCount: runs.length,
    collisionCount,
    collisionBound,
    exceedsDelta: collisionCount > collisionBound,
    violationCounts: Object.fromEntries(INVARIANTS.map((kind) => [kind, countFailures(kind)])),
    effectiveCount,
    isVacuous: runs.length - effectiveCount > ineffectiveBound,
    movingContactCount: sumOver((run) => run.hasMovingContact),
    passingStepCount: sumOver((run) => run.passingStepCount),
    restRunCount: sumOver((run) => run.restStepCount > 0),
    cpuSeconds: sumOver((run) => run.cpuSeconds),
  };
}

export function summarizeRuns(results) {
  const runGroups = Object.entries(GROUP_KEYS).flatMap(([dimension, getKeys]) =>
    [...new Set(results.flatMap(getKeys))]
      .toSorted()
      .map((name) => ({ dimension, name, runs: results.filter((run) => getKeys(run).includes(name)) })),
  );
  // The Bonferroni correction.
  const groups = runGroups.map((group) => summarizeGroup(group, SIGNIFICANCE / runGroups.length));
  const failedRuns = results.filter(({ failures }) => Object.keys(failures).length > 0);
  const hasPassed = groups.every(
    (group) =>
      !group.exceedsDelta && !group.isVacuous && Object.values(group.violationCounts).every((count) => count === 0),
  );
  return { hasPassed, groups, failedRuns };
}
