import type { Vector3 } from "../../geometry/vectors.ts";
import { toHeader, toStamp } from "../../messages/stamps.ts";
import type { Marker } from "./Marker.ts";
import type { CdrWriter } from "../../messages/cdr/CdrWriter.ts";

export const ACTIONS = { add: 0, delete: 2 } as const;

export interface MarkerChange {
  marker: Marker;
  id: number;
  action: (typeof ACTIONS)[keyof typeof ACTIONS];
}

/** So that rviz does not go on showing a robot whose markers have stopped. */
const LIFETIME = toStamp(1);
const NO_HEADER = toHeader(0, "");

/** visualization_msgs/MarkerArray as CDR, in its layout since Humble. rclnodejs would take a millisecond a marker. */
export function writeMarkerArray(writer: CdrWriter, frame: string, changes: readonly MarkerChange[]): Buffer {
  const vector = ({ x, y, z }: Vector3) => writer.float64(x).float64(y).float64(z);
  // A stamp of zero has rviz use the newest transform, and not wait for one.
  const header = toHeader(0, frame);
  writer.begin().uint32(changes.length);
  for (const { marker, id, action } of changes) {
    const { ns, type, pose, scale, color, points } = marker;
    writer.header(header).string(ns).uint32(id).uint32(type).uint32(action);
    vector(pose.position);
    vector(pose.orientation).float64(pose.orientation.w);
    vector(scale);
    for (const bits of new Uint32Array(Float32Array.of(color.r, color.g, color.b, color.a).buffer)) writer.uint32(bits);
    writer.stamp(LIFETIME).uint8(0).uint32(points.length);
    points.forEach(vector);
    // Empty: colors, texture_resource, texture and uv_coordinates; then text and the three fields of a mesh.
    writer.uint32(0).string("").header(NO_HEADER).string("").uint32(0).uint32(0);
    writer.string("").string("").string("").uint32(0).uint8(0);
  }
  return writer.end();
}
