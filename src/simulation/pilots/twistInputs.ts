import type { Model } from "../../model/Model.ts";
import { planarPoseOf } from "../world/planarPose.ts";

/** Indices into the inputs. */
export interface TwistInputs {
  forward: number;
  turn: number;
  /** Only of a base that can move sideways. */
  left: number | undefined;
}

/** Finds them by trying each input on the model. Undefined unless it is a base that takes a Twist. */
export function twistInputsOf(model: Model): TwistInputs | undefined {
  const pose = planarPoseOf(model);
  if (!pose || model.dimensions !== 2) return undefined;
  const effects = model.inputNames.map((_, tried) => {
    const rates = new Float64Array(model.size);
    const input = Float64Array.from(model.inputNames, (_name, i) => Number(i === tried));
    model.computeRates(new Float64Array(model.size), input, rates);
    return rates;
  });
  const [forward, left, turn] = [pose.x, pose.y, pose.heading].map((state) =>
    effects.findIndex((rates) => rates[state] === 1),
  );
  return forward < 0 || turn < 0 ? undefined : { forward, turn, left: left < 0 ? undefined : left };
}
