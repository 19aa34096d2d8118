import { TransformBuffer } from "../../src/messages/TransformBuffer.ts";
import { Model } from "../../src/model/Model.ts";

export const xyz = ([x = 0, y = 0, z = 0]) => ({ x, y, z });
export const turned = (yaw) => ({ x: 0, y: 0, z: Math.sin(yaw / 2), w: Math.cos(yaw / 2) });
export const header = (frame_id, time = 10) => ({
  stamp: { sec: Math.floor(time), nanosec: Math.round((time % 1) * 1e9) },
  frame_id,
});
export const diagonal = (values) => values.flatMap((value, i) => values.map((_, j) => (i === j ? value : 0)));
export const near = (values, digits = 9) => values.map((value) => expect.closeTo(value, digits));

const UNKNOWN = Array(6).fill(0);

export function odometry({ frame = "map", child = "base_link", time = 10, at = [], yaw = 0, ...rest } = {}) {
  const {
    orientation = turned(yaw),
    linear = [],
    angular = [],
    poseVariances = UNKNOWN,
    twistVariances = UNKNOWN,
  } = rest;
  return {
    header: header(frame, time),
    child_frame_id: child,
    pose: { pose: { position: xyz(at), orientation }, covariance: diagonal(poseVariances) },
    twist: { twist: { linear: xyz(linear), angular: xyz(angular) }, covariance: diagonal(twistVariances) },
  };
}

/** A robot in the frame `map`, with its warnings kept. `place` adds a transform: a static one unless it has a time. */
export function messageBench(spec, sensors = {}, baseFrame = undefined) {
  const warnings = [];
  const transforms = new TransformBuffer();
  const warn = (_, message) => warnings.push(message);
  const place = (parent, child, { at = [], yaw = 0, rotation = turned(yaw), time = undefined }) => {
    const stamped = {
      header: header(parent, time),
      child_frame_id: child,
      transform: { translation: xyz(at), rotation },
    };
    transforms.add({ transforms: [stamped] }, time === undefined);
  };
  return { context: { model: new Model(spec, sensors), frame: "map", baseFrame, transforms, warn }, warnings, place };
}
