/** A topic as one file of a bag declares it. */
export interface Channel {
  readonly topic: string;
  /** As in `nav_msgs/msg/Odometry`. */
  readonly type: string;
  readonly encoding: string;
}

/** A message or, with no `time`, the declaration of its channel. */
export interface BagRecord {
  readonly channel: Channel;
  /** When the recorder received it, in ns. */
  readonly time?: bigint;
  readonly data?: Uint8Array;
}
