import { Judge, type Run } from "../study/Judge.ts";
import type { PathPoint } from "../study/SimulationResult.ts";
import { addSample } from "../study/statistics.ts";
import { emptyTally, type Tally } from "../study/Tally.ts";
import type { Member, Swarm } from "./Swarm.ts";

/** One robot in one run. */
interface Flight {
  member: Member;
  judge: Judge;
  tally: Tally;
  points: PathPoint[];
  leastGap: number;
  hasArrived: boolean;
}

/**
 * Adds each robot's flight to a tally, as if it were a run. A robot that has arrived stays, and is judged until the last
 * one has. Robots that touch pass through each other.
 */
export class SwarmJudge {
  readonly #swarm: Swarm;
  readonly #judges: Judge[];

  constructor(swarm: Swarm) {
    this.#swarm = swarm;
    this.#judges = swarm.members.map((member) => new Judge(member.simulator, undefined, () => member.gap));
  }

  watch(run: Run, tally: Tally): void {
    const swarm = this.#swarm;
    const { steps } = swarm.members[0].simulator.scenario;
    const unjudged = { ...emptyTally(steps), paths: tally.paths };
    const flights = swarm.members.map((member, i): Flight => {
      const own = member.isUnfiltered ? unjudged : tally;
      return { member, judge: this.#judges[i], tally: own, points: [], leastGap: Infinity, hasArrived: false };
    });

    swarm.start(`${run.seed}/${run.index}`);
    for (const { judge } of flights) judge.begin(run);
    for (let step = 0; step < steps; step++) {
      for (const flight of flights) judgeStep(flight, run.keepPath);
      if (flights.every(({ member, hasArrived }) => hasArrived || member.isUnfiltered)) break;
      swarm.advance();
    }
    for (const { judge, tally: own, points, leastGap } of flights) {
      judge.end(run, points, own);
      if (leastGap < 0) own.touchedPeer++;
      if (Number.isFinite(leastGap)) addSample(own.leastGap, leastGap);
    }
  }
}

function judgeStep(flight: Flight, keepPath: boolean): void {
  const { member, judge, tally } = flight;
  const { simulator } = member;
  const record = simulator.decide();
  flight.leastGap = Math.min(flight.leastGap, member.gap);
  if (!record) {
    // Its model has run away to infinity.
    judge.countOutside(simulator.step, tally);
    return;
  }
  judge.judgeStep(record, tally);
  const arrives = !flight.hasArrived && simulator.penetration === 0 && simulator.scenario.hasArrived();
  if (arrives) addSample(tally.timeToGoal, record.time);
  flight.hasArrived ||= arrives;
  if (keepPath && (arrives || judge.isWorthKeeping(record, tally))) flight.points.push(judge.pathPoint(record, false));
}
