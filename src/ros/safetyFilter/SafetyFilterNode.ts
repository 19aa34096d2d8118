import { setTimeout as delay } from "node:timers/promises";
import { ParameterError } from "../../input/ParameterError.ts";
import type { Header } from "../../messages/types.ts";
import { listConfigurationWarnings } from "../../filter/warnings/configurationWarnings.ts";
import { formatRisk } from "../../filter/methods.ts";
import { Pipeline } from "../../pipeline/Pipeline.ts";
import { type Clock, monotonic, type Timer } from "../runtime/Clock.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import { createContext } from "../topics/createContext.ts";
import { subscribeToBelief } from "../topics/subscribeToBelief.ts";
import { subscribeToCommands } from "../topics/subscribeToCommands.ts";
import { subscribeToMaps } from "../topics/subscribeToMaps.ts";
import { allowTuning } from "./allowTuning.ts";
import { followObstacles } from "./followObstacles.ts";
import { followPeers } from "./followPeers.ts";
import { followPerception } from "./followPerception.ts";
import { followTargets } from "./followTargets.ts";
import { publishSeen } from "./publishSeen.ts";
import { SafeCommands } from "./SafeCommands.ts";
import { StatusReporter } from "./StatusReporter.ts";

/** A tenth of a second at 1 kHz, which takes a few milliseconds to answer. */
const REFERENCE_DEPTH = 100;
/** s. How long the node may go on braking after it was told to exit. */
const LAST_BRAKING = 1.5;
/** A braking command smaller than this has done its work. */
const AT_REST = 0.01;

/** Turns `belief` and `cmd_ref` into `cmd_safe`: at once for each reference, and otherwise once a control period. */
export class SafetyFilterNode {
  readonly #clock: Clock;
  readonly #pipeline: Pipeline;
  readonly #output: SafeCommands;
  readonly #status: StatusReporter;
  readonly #heartbeat: Timer;
  readonly #noReference: Float64Array;
  #isStopping = false;

  constructor(node: RosNode) {
    const { parameters, clock } = node;
    const { reference_topic: topic, safe_topic, idle_timeout } = parameters.command;
    const { model, safeSet } = node.robot;
    const topics = { belief: node.resolve(parameters.belief.topic), reference: node.resolve(topic) };
    const pipeline = new Pipeline(node.robot, { topics, idleTimeout: idle_timeout, clock: clock.monotonicClock });
    const context = createContext(node, model);
    this.#clock = clock;
    this.#pipeline = pipeline;
    this.#noReference = new Float64Array(model.inputNames.length);
    this.#output = new SafeCommands(node, context);
    this.#status = new StatusReporter(node, pipeline);

    // Subscriptions are served in this order, so a reference meets the newest belief and obstacles.
    followObstacles(node, context, safeSet);
    subscribeToMaps(node, context);
    subscribeToBelief(node, context, (belief) => {
      pipeline.setBelief(belief);
    });
    followPeers(node, pipeline);
    followPerception(node, context, pipeline);
    followTargets(node, { pipeline, context, isOpen: () => !this.#isStopping }, (time, header) => {
      this.#command(time, header);
      this.#heartbeat.postpone();
    });
    // A drone that is given no input holds its place, or has its references from the other topics.
    const expected = !pipeline.supervisor.velocityController?.hovers;
    subscribeToCommands(node, { context, topic, expected, depth: REFERENCE_DEPTH }, (reference, header) => {
      this.#answer(reference, header);
    });
    if (node.resolve(topic) === node.resolve(safe_topic)) {
      throw new ParameterError("command.safe_topic", `after remapping it is the reference's own topic.`);
    }
    this.#heartbeat = clock.every(1 / parameters.safety.rate, () => this.#command(clock.steady()));

    node.service("std_srvs/srv/SetBool", "~/pause", ({ data }: { data: boolean }) => {
      this.#pause(data);
      return { success: true, message: data ? "Paused: nothing guards the robot." : "Filtering." };
    });
    publishSeen(node, pipeline);
    allowTuning(node, pipeline.supervisor);
    clock.onReset(() => {
      pipeline.reset(clock.steady());
    });
    node.onShutdown(() => this.#stop());
    for (const caution of listConfigurationWarnings(node.robot)) node.log.warn(caution);
    const { method } = parameters.safety;
    const delta = formatRisk(parameters.safety);
    node.log.info(`Filtering ${node.resolve(topic)} into ${node.resolve(safe_topic)} by ${method}, with δ = ${delta}.`);
  }

  #answer(reference: Float64Array, header: Header): void {
    // A reference counts from its arrival. Its stamp could only make it seem fresher, or lock out a laptop's joystick.
    const time = this.#clock.steady();
    if (this.#isStopping || !this.#pipeline.setReference(time, reference)) return;
    this.#command(time, header);
    this.#heartbeat.postpone();
  }

  #command(time: number, answering?: Header): Float64Array | undefined {
    const record = this.#pipeline.step(time);
    if (record.command) this.#output.publish(record.command, answering);
    this.#status.report(record);
    return record.command;
  }

  #pause(isPaused: boolean): void {
    const { supervisor, record } = this.#pipeline;
    // The robot may hold its last command, and an estimator goes by it for a while.
    if (isPaused && record.command && this.#pipeline.robot.safeSet.analysis.canStandStill)
      this.#output.publish(this.#noReference);
    supervisor.setPaused(isPaused);
    if (this.#clock.started) this.#command(this.#clock.steady());
  }

  /** Many robots hold their last command for ever, so it has to be one that stops them. */
  async #stop(): Promise<void> {
    this.#isStopping = this.#status.isQuiet = true;
    if (!this.#clock.started) return;
    this.#pipeline.setReference(-Infinity, this.#noReference);
    const deadline = monotonic() + LAST_BRAKING;
    const isBraking = () => this.#command(this.#clock.steady())?.some((value) => Math.abs(value) > AT_REST);
    while (isBraking() && monotonic() < deadline) await delay(50);
    this.#heartbeat.cancel();
    // With no belief, the filter gives a command only if one stops the robot wherever it is.
    this.#pipeline.reset(this.#clock.steady());
    const halt = this.#pipeline.step(this.#clock.steady()).command;
    if (halt) this.#output.publish(halt);
  }
}
