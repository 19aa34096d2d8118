/** s. */
export const DEFAULT_PEER_TIMEOUT = 0.5;

/** The `peers` parameter block. */
export interface PeerSettings {
  radius?: number;
  downwash?: number;
  acceleration?: number;
  speed?: number;
  timeout: number;
  stray?: number;
}

/** Another robot's state estimate. */
export interface PeerBelief {
  /** s. Its timestamp. */
  time: number;
  mean: ArrayLike<number>;
  /** Row-major. */
  covariance: ArrayLike<number>;
  /** The names of its states. Default: those of this robot. */
  stateNames?: readonly string[];
}

export interface PeerOptions {
  /** m. Default: `peers.radius`. */
  radius?: number;
  /** Whether it runs this filter and receives our beliefs, and so does half of the avoidance. Default: true. */
  runsFilter?: boolean;
}

/** A peer or a track, as plain data. */
export interface Other {
  name: string;
  kind: "peer" | "track";
  position: number[];
  velocity: number[];
  /** m. Of its body. */
  radius: number;
  /** m. Of the distance to it, with both covariances counted. */
  deviation: number;
  /** m. The gap to it, less the κσ that δ requires. */
  margin: number;
  /** s since its belief. */
  age: number;
  /** m. Its maximum displacement from `position` within `age`. */
  growth: number;
  isSilent: boolean;
}
