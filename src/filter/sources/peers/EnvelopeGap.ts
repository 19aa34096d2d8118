import { SEGMENT, type StoppingEnvelope } from "./StoppingEnvelope.ts";

/** Iterations of coordinate descent. It has no warm start, so both robots of a pair find the same closest points. */
const ITERATIONS = 8;
/** m. Envelopes whose closest points are nearer than this overlap. */
const CONTACT_TOLERANCE = 1e-3;

/** The gap between two stopping envelopes along `normal`. Their two paddings together are an upright ellipsoid. */
export class EnvelopeGap {
  /** m. Inputs: the ellipsoid's horizontal and vertical radii. */
  width = NaN;
  height = NaN;
  /** s. Input: how long after each belief its variance is taken. */
  horizon = NaN;
  /** The unit vector from our side to the peer's. */
  readonly normal = new Float64Array(3);
  /** m along `normal`: where our envelope ends, and where the peer's begins, less the ellipsoid. */
  ownFront = NaN;
  peerFront = NaN;
  /** m² along `normal`. */
  ownVariance = NaN;
  peerVariance = NaN;
  /** m/s. The peer's velocity towards us. */
  approachSpeed = NaN;

  /** Maps the ellipsoid to a ball. */
  readonly #scale = Float64Array.of(1, 1, 1);
  /** The scaled vector from our closest point to the peer's, and the fraction of each segment at those points. */
  readonly #offset = new Float64Array(3);
  readonly #fractions = new Float64Array(2 * SEGMENT.end);

  /** Sets `normal` to that of the closest points, and measures the gap. */
  measureClosest(own: StoppingEnvelope, peer: StoppingEnvelope): void {
    const offset = this.#offset;
    this.#resetOffset(own, peer);
    this.#fractions.fill(0);
    for (let iteration = 0; iteration < ITERATIONS; iteration++) {
      this.#descend(own, -1);
      this.#descend(peer, 1);
    }
    if (offset[0] ** 2 + offset[1] ** 2 + offset[2] ** 2 < CONTACT_TOLERANCE ** 2) this.#resetOffset(own, peer);
    this.#measureAlongOffset(own, peer);
  }

  /** Sets `normal` perpendicular to the non-zero `direction`, and measures the gap. */
  measureLateral(own: StoppingEnvelope, peer: StoppingEnvelope, direction: Float64Array): void {
    const scale = this.#scale;
    const offset = this.#offset;
    this.#resetOffset(own, peer);
    const dot = offset[0] * direction[0] + offset[1] * direction[1] + offset[2] * scale[2] * direction[2];
    const fraction = dot / (direction[0] ** 2 + direction[1] ** 2 + (scale[2] * direction[2]) ** 2);
    for (let i = 0; i < 3; i++) offset[i] -= fraction * scale[i] * direction[i];
    this.#measureAlongOffset(own, peer);
  }

  /** Measures the gap along the present `normal`. */
  measureGap(own: StoppingEnvelope, peer: StoppingEnvelope): void {
    const { normal, horizon } = this;
    this.ownFront = this.ownVariance = this.peerVariance = this.approachSpeed = 0;
    this.peerFront = -Math.sqrt(this.width ** 2 * (normal[0] ** 2 + normal[1] ** 2) + (this.height * normal[2]) ** 2);
    for (let i = 0; i < 3; i++) {
      this.ownFront += normal[i] * own.position[i];
      this.peerFront += normal[i] * peer.position[i];
      this.approachSpeed -= normal[i] * peer.velocity[i];
    }
    for (let at = 0, { segments } = own; at < own.segmentsLength; at += 3)
      this.ownFront += Math.max(
        0,
        normal[0] * segments[at] + normal[1] * segments[at + 1] + normal[2] * segments[at + 2],
      );
    for (let at = 0, { segments } = peer; at < peer.segmentsLength; at += 3)
      this.peerFront += Math.min(
        0,
        normal[0] * segments[at] + normal[1] * segments[at + 1] + normal[2] * segments[at + 2],
      );
    for (let at = 0, power = 1; at < own.covariance.length; power *= horizon) {
      for (let i = 0; i < 3; i++) {
        for (let j = 0; j < 3; j++, at++) {
          this.ownVariance += power * normal[i] * normal[j] * own.covariance[at];
          this.peerVariance += power * normal[i] * normal[j] * peer.covariance[at];
        }
      }
    }
    this.ownVariance = Math.max(0, this.ownVariance);
    this.peerVariance = Math.max(0, this.peerVariance);
  }

  #resetOffset(own: StoppingEnvelope, peer: StoppingEnvelope): void {
    this.#scale[2] = this.width > 0 ? this.width / this.height : 1;
    for (let i = 0; i < 3; i++) this.#offset[i] = this.#scale[i] * (peer.position[i] - own.position[i]);
  }

  #measureAlongOffset(own: StoppingEnvelope, peer: StoppingEnvelope): void {
    const { normal } = this;
    for (let i = 0; i < 3; i++) normal[i] = this.#scale[i] * this.#offset[i];
    const length = Math.sqrt(normal[0] ** 2 + normal[1] ** 2 + normal[2] ** 2);
    for (let i = 0; i < 3; i++) normal[i] = length > 0 ? normal[i] / length : Number(i === 0);
    this.measureGap(own, peer);
  }

  /** Minimizes the offset over each segment of one envelope in turn. `sign` is −1 for ours and 1 for the peer's. */
  #descend({ segments, segmentsLength }: StoppingEnvelope, sign: number): void {
    const scale = this.#scale;
    const offset = this.#offset;
    for (let at = 0; at < segmentsLength; at += 3) {
      const z = scale[2] * segments[at + 2];
      const squaredLength = segments[at] ** 2 + segments[at + 1] ** 2 + z ** 2;
      if (squaredLength === 0) continue;
      const slope = sign * (segments[at] * offset[0] + segments[at + 1] * offset[1] + z * offset[2]);
      const index = sign < 0 ? at : SEGMENT.end + at;
      const previous = this.#fractions[index];
      const fraction = (this.#fractions[index] = Math.min(Math.max(previous - slope / squaredLength, 0), 1));
      for (let i = 0; i < 3; i++) offset[i] += sign * (fraction - previous) * scale[i] * segments[at + i];
    }
  }
}
