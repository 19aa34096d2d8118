import type { Belief } from "../../estimation/Belief.ts";
import { BeliefWriter } from "../../messages/BeliefWriter.ts";
import type { Context } from "../../messages/Context.ts";
import { type Odometry, ROS_TYPES, type TFMessage } from "../../messages/types.ts";
import { BeliefCdr } from "../../messages/cdr/BeliefCdr.ts";
import type { RosNode } from "../runtime/RosNode.ts";
import type { Publisher } from "../runtime/Topics.ts";

/** Where users of robot_localization look for it. */
const ODOMETRY_TOPIC = "odometry/filtered";

/** Publishes the estimate: whole on `belief`, as Odometry for whoever listens, and on /tf if that is asked for. */
export class BeliefOutputs {
  readonly #node: RosNode;
  readonly #writer: BeliefWriter;
  readonly #cdr = new BeliefCdr();
  readonly #belief: Publisher<never>;
  readonly #odometry: Publisher<Odometry> | undefined;
  readonly #tf: Publisher<TFMessage> | undefined;

  /** `inputs` are the topics that the node reads, which it must not feed its own estimate into. */
  constructor(node: RosNode, context: Context, inputs: readonly string[]) {
    const { belief, estimator } = node.parameters;
    this.#node = node;
    this.#writer = new BeliefWriter(context);
    this.#belief = node.publisher(ROS_TYPES.Belief, belief.type === "Belief" ? belief.topic : "belief", { sole: true });
    if (inputs.some((topic) => node.resolve(topic) === node.resolve(ODOMETRY_TOPIC))) {
      node.log.info(`A sensor comes from ${node.resolve(ODOMETRY_TOPIC)}, so no Odometry is published there.`);
    } else if (context.model.dimensions > 0) {
      this.#odometry = node.publisher(ROS_TYPES.Odometry, ODOMETRY_TOPIC);
    }
    if (estimator.publish_tf) this.#tf = node.publisher(ROS_TYPES.TFMessage, "/tf");
  }

  /** The belief's times are on the node's steady clock. `input` is what drives the robot. */
  publish(belief: Belief, input: Float64Array): void {
    const { parameters } = this.#node;
    this.#belief.publish(this.#cdr.write(this.#writer.belief(belief)));

    if (this.#odometry?.subscribers) {
      const odometry = this.#writer.odometry(belief, input);
      if (odometry) this.#odometry.publish(odometry);
    }
    if (this.#tf) {
      const transform = this.#writer.transform(belief, parameters.estimator.odom_frame);
      if (transform) this.#tf.publish(transform);
    }
  }
}
