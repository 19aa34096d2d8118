import { anglesOf, type Quaternion } from "./rotations.ts";
import { cross, dot, plus, times, toArray, type Vector3, ZERO } from "./vectors.ts";

/** A quaternion shorter than this was never filled in. */
const LEAST_NORM = 1e-3;

/** A rotation and then a translation: the pose of one frame in another. */
export class RigidTransform {
  static readonly IDENTITY = new RigidTransform(ZERO, { ...ZERO, w: 1 });

  readonly translation: Vector3;
  /** Of unit length; all NaN if the given quaternion was no rotation. */
  readonly rotation: Quaternion;

  constructor(translation: Vector3, rotation: Quaternion) {
    const norm = Math.hypot(rotation.x, rotation.y, rotation.z, rotation.w);
    const scale = norm > LEAST_NORM && norm < 1 / LEAST_NORM ? 1 / norm : NaN;
    this.translation = { x: translation.x, y: translation.y, z: translation.z };
    this.rotation = { ...times(rotation, scale), w: rotation.w * scale };
  }

  /** `angles` are roll, pitch and yaw, about the fixed axes x, y and z in that order. */
  static fromAngles(translation: Vector3, angles: Vector3): RigidTransform {
    const about = (axis: keyof Vector3, offset = ZERO) =>
      new RigidTransform(offset, { ...ZERO, [axis]: Math.sin(angles[axis] / 2), w: Math.cos(angles[axis] / 2) });
    return about("z", translation).compose(about("y")).compose(about("x"));
  }

  get isFinite(): boolean {
    return [...toArray(this.translation), this.rotation.w].every(Number.isFinite);
  }

  /** Roll, pitch and yaw. */
  get angles(): Vector3 {
    return anglesOf(this.rotation);
  }

  rotate(vector: Vector3): Vector3 {
    // Without a rotation, a NaN on one axis must not spread to the others.
    if (dot(this.rotation, this.rotation) === 0) return vector;
    const twice = times(cross(this.rotation, vector), 2);
    return plus(plus(vector, times(twice, this.rotation.w)), cross(this.rotation, twice));
  }

  apply(point: Vector3): Vector3 {
    return plus(this.rotate(point), this.translation);
  }

  /** The transform that applies `inner` first, and then this one. */
  compose(inner: RigidTransform): RigidTransform {
    const [a, b] = [this.rotation, inner.rotation];
    const axis = plus(plus(times(b, a.w), times(a, b.w)), cross(a, b));
    return new RigidTransform(this.apply(inner.translation), { ...axis, w: a.w * b.w - dot(a, b) });
  }

  inverse(): RigidTransform {
    const back = new RigidTransform(ZERO, { ...times(this.rotation, -1), w: this.rotation.w });
    return new RigidTransform(times(back.rotate(this.translation), -1), back.rotation);
  }

  /** Part of the way, at a steady speed and by the shorter turn, from this pose to `other`. */
  towards(other: RigidTransform, share: number): RigidTransform {
    const { translation, rotation } = this.inverse().compose(other);
    const sine = Math.sqrt(dot(rotation, rotation));
    const half = share * Math.atan(sine / rotation.w);
    const turn = { ...times(rotation, Math.sin(half) / (sine || 1)), w: Math.cos(half) };
    return this.compose(new RigidTransform(times(translation, share), turn));
  }
}
