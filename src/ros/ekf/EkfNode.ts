import type { Estimator } from "../../estimation/Estimator.ts";
import { remedyForOverconfidence } from "../../estimation/SensorMonitor.ts";
import { ParameterError } from "../../input/ParameterError.ts";
import { beliefFromPose } from "../../messages/beliefFromPose.ts";
import type { Context } from "../../messages/Context.ts";
import { SensorReader } from "../../messages/SensorReader.ts";
import { type PoseWithCovarianceStamped, ROS_TYPES, type SensorMessage } from "../../messages/types.ts";
import type { Clock } from "../runtime/Clock.ts";
import type { Diagnosis } from "../runtime/Diagnostics.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import { createContext } from "../topics/createContext.ts";
import { subscribeToCommands } from "../topics/subscribeToCommands.ts";
import { whenDue } from "../topics/whenDue.ts";
import { BeliefOutputs } from "./BeliefOutputs.ts";
import { createEstimator } from "../../pipeline/createEstimator.ts";

/** Enough for the measurements that pile up while a busy computer looks away. */
const SENSOR_DEPTH = 50;
/** Hz. A slower sensor reports only now and then, so its silence is no fault. */
const STEADY_RATE = 0.1;

/** Fuses the robot's sensors and commands, and publishes the belief at a steady rate. */
export class EkfNode {
  readonly #node: RosNode;
  readonly #clock: Clock;
  readonly #context: Context;
  readonly #estimator: Estimator;

  constructor(node: RosNode) {
    const { parameters, clock } = node;
    const { estimator: settings, sensors, command } = parameters;
    const { model } = node.robot;
    if (model.sensors.length === 0) throw new ParameterError("sensors", "missing. The estimator needs at least one.");
    this.#node = node;
    this.#clock = clock;
    this.#context = createContext(node, model);
    this.#estimator = createEstimator(node.robot, node.log.throttled);

    const topic = settings.input_topic ?? command.safe_topic;
    subscribeToCommands(node, { context: this.#context, topic, expected: false }, (input) => {
      this.#estimator.command(clock.steady(), input);
    });
    const sensorTopics = Object.keys(sensors).map((name) => this.#addSensor(name));
    node.subscribe(
      { type: ROS_TYPES.PoseWithCovarianceStamped, topic: "set_pose", delivery: "reliable" },
      this.#setPose.bind(this),
    );

    const outputs = new BeliefOutputs(node, this.#context, sensorTopics);
    clock.every(1 / settings.rate, () => {
      const belief = this.#estimator.beliefAt(clock.steady());
      if (belief) outputs.publish(belief, this.#estimator.input);
    });
    clock.onReset(() => {
      this.#estimator.reset(clock.steady());
    });
    const sources = sensorTopics.map((name) => node.resolve(name)).join(", ");
    node.log.info(`Estimating ${model.stateNames.join(", ")} from ${sources}.`);
  }

  /** Gives its topic. */
  #addSensor(name: string): string {
    const [node, clock] = [this.#node, this.#clock];
    const settings = node.parameters.sensors[name];
    const reader = new SensorReader(this.#context, name, settings);
    let heardAt: number | undefined;
    const fuse = (message: SensorMessage) => {
      heardAt = clock.steady();
      const measurement = reader.read(message, heardAt);
      if (!measurement) return;
      this.#estimator.measure(measurement, heardAt);
    };

    const expected = settings.rate >= STEADY_RATE;
    const topic = { type: reader.rosType, topic: reader.topic, typeParameter: `sensors.${name}.type` };
    node.subscribe({ ...topic, depth: SENSOR_DEPTH, expected }, (message: SensorMessage) => {
      whenDue(clock, "header" in message ? message.header : undefined, () => {
        fuse(message);
      });
    });
    node.diagnose(`sensor ${name}`, () => this.#diagnose(name, expected ? clock.steady() - (heardAt ?? -Infinity) : 0));
    return reader.topic;
  }

  #setPose(message: PoseWithCovarianceStamped): void {
    const belief = this.#clock.started ? beliefFromPose(this.#context, message, this.#clock.steady()) : undefined;
    if (!belief) return;
    belief.time = belief.lastMeasurement = this.#clock.steady();
    this.#estimator.reset(belief.time, belief);
    this.#node.log.info(`Reset to the pose from ${this.#node.resolve("set_pose")}.`);
  }

  #diagnose(name: string, silence: number): Diagnosis {
    const { sensors, safety } = this.#node.parameters;
    const index = this.#context.model.sensors.findIndex((sensor) => sensor.name === name);
    const { fused, rejected, meanNis, overconfident } = this.#estimator.health()[index];
    const values = { fused, rejected, mean_nis: meanNis, overconfident: String(overconfident) };
    if (silence > Math.max(safety.measurement_timeout, 3 / sensors[name].rate)) {
      const message = silence === Infinity ? "No message yet." : `Silent for ${silence.toFixed(1)} s.`;
      return { level: "warn", message, values };
    }
    if (!overconfident) return { level: "ok", message: "OK", values };
    const remedy = `${remedyForOverconfidence(name)}: until then the stated risk does not hold.`;
    return { level: "warn", message: `The estimator is overconfident: its errors exceed its noise. ${remedy}`, values };
  }
}
