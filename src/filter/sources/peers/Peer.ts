import { StoppingEnvelope } from "./StoppingEnvelope.ts";

/** Another robot, as of its last received belief. */
export class Peer {
  readonly constraintName: string;
  readonly envelope = new StoppingEnvelope();
  /** m. Of a ball that contains its body. */
  radius = NaN;
  runsFilter = true;
  /** m. The maximum distance from its position at which it can constrain a robot before `peers.timeout`. */
  range = NaN;
  isNeighbour = false;
  /** Whether its constraint was active in the last plan. Only set with the planner. */
  isBinding = false;
  /** The plane that is fixed at its timeout: the normal, and our front and clearance along it at that time. */
  readonly timeoutPlane = { isFixed: false, normal: new Float64Array(3), front: NaN, clearance: NaN };

  constructor(readonly name: string) {
    this.constraintName = `peer ${name}`;
  }
}
