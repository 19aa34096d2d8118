import type { Parameters } from "../../config/Parameters.ts";
import type { SwarmSettings } from "../../config/schema/swarm.ts";
import { Belief } from "../../estimation/Belief.ts";
import { Chaser } from "../pilots/Chaser.ts";
import type { Seat } from "../Scenario.ts";
import { Simulator, type Stopwatch } from "../Simulator.ts";
import { runKeyOf, type World } from "../world/World.ts";
import { bodyRadiusOf, lineUp, type Role } from "./lineUp.ts";
import { Links } from "./Links.ts";
import { Spacing } from "./Spacing.ts";

export interface Member extends Role {
  simulator: Simulator;
  /** m between its body and the nearest other, at the worst tick of the last step; negative if they overlapped. */
  gap: number;
}

/**
 * Many closed loops in one world. They know of each other only what the links carry.
 *
 *     swarm.start(runKey);
 *     for (const { simulator } of swarm.members) look(simulator.decide());
 *     swarm.advance();
 */
export class Swarm {
  readonly members: Member[] = [];
  readonly #world: World;
  readonly #links: Links<Belief>;
  readonly #spacing: Spacing;
  /** m. */
  readonly #radius: number;

  constructor(parameters: Parameters, settings: SwarmSettings, clock: Stopwatch) {
    const pilot: Seat["pilot"] =
      settings.task === "chase" ? (robot, { robots }) => new Chaser(robot, robots) : undefined;
    for (const role of lineUp(parameters, settings)) {
      const world = this.members.at(0)?.simulator.scenario.world;
      const simulator = new Simulator(role.parameters, clock, { world, pilot });
      if (!parameters.simulation.lqr) simulator.goal = role.parameters.simulation.goal?.position;
      this.members.push({ ...role, simulator, gap: Infinity });
    }
    const { world, robot } = this.members[0].simulator.scenario;
    this.#world = world;
    this.#radius = bodyRadiusOf(robot.model);
    this.#spacing = new Spacing(settings.count);
    this.#links = new Links(settings.count, settings.link, {
      say: (sender) => this.#beliefOf(this.members[sender]),
      hear: (listener, sender, belief) => {
        this.#tell(this.members[listener], this.members[sender], belief);
      },
    });
  }

  start(runKey: string): void {
    this.#world.restart(runKey);
    this.#links.restart(runKey);
    this.members.forEach((member, index) => {
      member.simulator.scenario.pilot.restart(runKeyOf(runKey, index));
      member.simulator.switchOn();
      for (const { name } of this.members) member.simulator.pipeline.removePeer(name);
      member.gap = Infinity;
    });
    this.#measureGaps();
  }

  /** Holds every robot's command for one control period. */
  advance(): void {
    const { members } = this;
    for (const member of members) member.gap = Infinity;
    for (let tick = 0; tick < members[0].simulator.scenario.ticksPerStep; tick++) {
      this.#world.tick();
      for (const { simulator } of members) simulator.perceive();
      this.#links.carry(this.#world.time);
      this.#measureGaps();
    }
    for (const { simulator } of members) simulator.step++;
  }

  #measureGaps(): void {
    const distances = this.#spacing.measure(this.#world.robots.map((robot) => robot.position()));
    this.members.forEach((member, i) => (member.gap = Math.min(member.gap, distances[i] - 2 * this.#radius)));
  }

  #beliefOf({ simulator, silentAt }: Member): Belief | undefined {
    const { time } = this.#world;
    const belief = time < silentAt ? simulator.pipeline.estimator.beliefAt(time) : undefined;
    if (!belief) return undefined;
    simulator.witness?.toldPeers(belief);
    const copy = new Belief(belief.size);
    copy.copyFrom(belief);
    return copy;
  }

  #tell(listener: Member, sender: Member, belief: Belief): void {
    const { pipeline } = listener.simulator;
    if (pipeline.robot.parameters.safety.method === "none") return;
    listener.simulator.witness?.heardPeer(sender.name, belief, !sender.isUnfiltered);
    pipeline.setPeer(this.#world.time, sender.name, belief, { runsFilter: !sender.isUnfiltered });
  }
}
