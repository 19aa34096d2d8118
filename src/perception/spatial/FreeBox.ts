import type { Model } from "../../model/Model.ts";
import { Plane, type Planes } from "./Planes.ts";
import type { SeenSpace } from "./SeenSpace.ts";
import { POSE, type Track } from "./Track.ts";
import { wrapAngle } from "../../model/numbers.ts";

/** m. The room that the robot is taken to have on each side when it starts, and that a hover needs. */
const SLACK = 0.1;
/** m. So much more than the body has to be seen free, since a robot that leans on a face overshoots it a little. */
const SPARE = 0.1;
/** m. A robot that is further outside its box has been moved by something else, and gets a new one. */
const CARRIED_OFF = 0.15;
/** m. A face moves out in steps between these, and no further than `furthest` from the robot. */
const GROWTH = { least: 0.04, most: 0.4, furthest: 8 };
/** A face is looked at in points this many metres apart, and in no more than this many along each edge. */
const LATTICE = { spacing: 0.15, most: 7 };
/** A generous guess at how the robot stops: after so many seconds, at so many m/s². */
const STOP = { reaction: 0.6, deceleration: 1 };
/** m/s. Below it, no direction goes first. */
const MOVING = 0.05;
/** rad. The box is turned once the heading is this far from it. */
const ASKEW = 0.09;
/** The slope at which the narrowest view widens. Until it is as wide as the body, it stands for the body's width. */
const WIDENING = 0.17;
/** m. A face is no obstacle, so its margin is only a cushion for the strategies. It is given back. */
const CUSHION = { deviation: 0.01, givenBack: 0.04 };

/**
 * A box along the robot's heading, in which the guard point may be with all of the body in space that was seen free.
 * Each new box keeps the part of the last that the robot needs to stop in, and grows from there, first the way it is
 * going. So what is unseen brakes the robot, and never pushes it. Faces are numbered −x, +x, −y, +y, −z, +z.
 */
export class FreeBox {
  /** Which faces bound the robot. */
  readonly isGuarded = [true, true, true, true, false, false];
  /** m. How far the furthest sensor is from the robot's position. */
  mountReach = 0;
  isPlaced = false;

  readonly #track: Track;
  readonly #space: SeenSpace;
  /** m, for each face: how far the body reaches from the guard point. */
  readonly #body: Float64Array;
  /** m. The part of that which a constraint on the guard point takes off by itself. */
  readonly #padding: number;
  /** m, for each face: how far out it is from `#centre`. */
  readonly #faces = new Float64Array(6);
  readonly #centre = new Float64Array(3);
  readonly #before = { faces: new Float64Array(6), centre: new Float64Array(3), heading: 0 };
  #heading = 0;
  #cos = 1;
  #sin = 0;
  readonly #steps = new Float64Array(6);
  readonly #velocity = new Float64Array(3);
  readonly #local = new Float64Array(3);
  readonly #point = new Float64Array(3);
  readonly #plane = new Plane();

  constructor(model: Model, track: Track, space: SeenSpace) {
    const { footprint = [], radius, guardMargin } = model;
    this.#track = track;
    this.#space = space;
    this.#padding = radius + guardMargin;
    this.#body = this.#faces.map((_, face) => {
      const corners = [...footprint].filter((__, i) => i % 2 === face >> 1).map((value) => signOf(face) * value);
      return radius + guardMargin + SPARE + Math.max(0, ...corners);
    });
  }

  /** `pose` is that of the newest image. */
  renew(pose: Float64Array): void {
    if (!this.isPlaced || !this.#recentre()) this.#start(pose);
    else if (Math.abs(wrapAngle(pose[POSE.heading] - this.#heading)) > ASKEW && this.#turn(pose)) return;
    else this.#shrink();
    this.#grow();
  }

  /** Gives the walls that hold the body in the box. */
  build(planes: Planes): void {
    const plane = this.#plane;
    planes.clear();
    for (let face = 0; face < 6 && this.isPlaced; face++) {
      if (!this.isGuarded[face]) continue;
      const out = this.#faces[face] + this.#padding + CUSHION.givenBack;
      this.#local.fill(0)[face >> 1] = signOf(face);
      this.#toTrack(plane.normal);
      for (let axis = 0; axis < 3; axis++) plane.point[axis] = this.#centre[axis] + out * plane.normal[axis];
      plane.variance = CUSHION.deviation ** 2;
      planes.add(plane);
    }
  }

  /** x and y of each corner of the space that the body may take, in the fixed frame. It allocates. */
  outline(): number[] {
    const corners = [[1, 3], [0, 3], [0, 2], [1, 2]]; // prettier-ignore
    return corners.flatMap((faces) => {
      this.#local.fill(0).set(faces.map((face) => signOf(face) * (this.#faces[face] + this.#body[face])));
      this.#place();
      this.#track.moveToFixed(this.#point);
      return [this.#point[0], this.#point[1]];
    });
  }

  /** Moves the centre, and not the faces, to the place in the box that is nearest to the robot, if that is near. */
  #recentre(): boolean {
    const { guard } = this.#track;
    const faces = this.#faces;
    const local = this.#local;
    for (let axis = 0; axis < 3; axis++) this.#point[axis] = guard[axis] - this.#centre[axis];
    this.#fromTrack(this.#point, local);
    for (let face = 0; face < 6; face++) {
      if (!this.isGuarded[face]) faces[face] = Math.max(0, signOf(face) * local[face >> 1]) + SLACK;
      const beyond = signOf(face) * local[face >> 1] - faces[face];
      if (beyond > CARRIED_OFF) return false;
      if (beyond > 0) local[face >> 1] -= signOf(face) * beyond;
    }
    for (let face = 0; face < 6; face++) faces[face] -= signOf(face) * local[face >> 1];
    this.#place();
    this.#centre.set(this.#point);
    return true;
  }

  #start(pose: Float64Array): void {
    this.isPlaced = true;
    this.#centre.set(this.#track.guard);
    this.#faces.fill(SLACK);
    this.#heading = pose[POSE.heading];
    this.#align();
  }

  #align(): void {
    this.#cos = Math.cos(this.#heading);
    this.#sin = Math.sin(this.#heading);
  }

  /** Tries a box along the new heading, and keeps it unless the robot has less room to stop in. */
  #turn(pose: Float64Array): boolean {
    const before = this.#before;
    const faces = this.#faces;
    const room = this.#timeToLeave();
    before.faces.set(faces);
    before.centre.set(this.#centre);
    before.heading = this.#heading;
    this.#heading = pose[POSE.heading];
    this.#align();
    faces.fill(Math.min(SLACK, faces[0], faces[1], faces[2], faces[3]), 0, 4);
    this.#shrink();
    this.#grow();
    if (this.#timeToLeave() >= room) return true;
    faces.set(before.faces);
    this.#heading = before.heading;
    this.#align();
    return false;
  }

  /** s at the present velocity, and no more than a stop takes. */
  #timeToLeave(): number {
    const velocity = this.#velocity;
    this.#fromTrack(this.#track.velocity, velocity);
    const speed = Math.sqrt(velocity[0] ** 2 + velocity[1] ** 2);
    let time = STOP.reaction + speed / (2 * STOP.deceleration);
    for (let face = 0; face < 4; face++) {
      const closing = signOf(face) * velocity[face >> 1];
      if (closing > MOVING) time = Math.min(time, this.#faces[face] / closing);
    }
    return time;
  }

  #shrink(): void {
    this.#fromTrack(this.#track.velocity, this.#velocity);
    for (let face = 0; face < 6; face++) {
      const speed = Math.max(0, signOf(face) * this.#velocity[face >> 1] - MOVING);
      const needed = SLACK + speed * (STOP.reaction + speed / (2 * STOP.deceleration));
      this.#faces[face] = Math.min(this.#faces[face], needed);
    }
  }

  #grow(): void {
    const velocity = this.#velocity;
    const steps = this.#steps;
    this.#fromTrack(this.#track.velocity, velocity);
    let leading = -1;
    let fastest = MOVING;
    for (let face = 0; face < 6; face++) {
      steps[face] = this.isGuarded[face] ? GROWTH.least : 0;
      const speed = signOf(face) * velocity[face >> 1];
      if (!this.isGuarded[face] || speed <= fastest) continue;
      leading = face;
      fastest = speed;
    }
    // Far enough to speed up, and no further: the rest may be better spent on the width.
    const wanted = 1 + fastest * (2 * STOP.reaction + fastest / STOP.deceleration);
    while (leading >= 0 && steps[leading] > 0 && this.#faces[leading] < wanted) this.#push(leading);
    for (let isGrowing = true; isGrowing;) {
      isGrowing = false;
      for (let face = 0; face < 6; face++) {
        if (steps[face] > 0) this.#push(face);
        isGrowing ||= steps[face] > 0;
      }
    }
  }

  /** One step, after which the next is longer, shorter or none. */
  #push(face: number): void {
    const steps = this.#steps;
    const before = this.#faces[face];
    this.#faces[face] += steps[face];
    if (this.#faces[face] <= GROWTH.furthest && this.#isFree(face)) {
      steps[face] = Math.min(1.5 * steps[face], GROWTH.most);
      return;
    }
    this.#faces[face] = before;
    steps[face] = steps[face] > GROWTH.least ? Math.max(GROWTH.least, steps[face] / 4) : 0;
  }

  #isFree(face: number): boolean {
    const faces = this.#faces;
    const body = this.#body;
    const local = this.#local;
    const axis = face >> 1;
    const first = (axis + 1) % 3;
    const second = (axis + 2) % 3;
    const columns = this.#gapsAlong(first);
    const rows = this.#gapsAlong(second);
    for (let column = 0; column <= columns; column++) {
      for (let row = 0; row <= rows; row++) {
        local[axis] = signOf(face) * (faces[face] + body[face]);
        this.#spreadAlong(first, column, columns);
        this.#spreadAlong(second, row, rows);
        if (this.#isClear(axis)) continue;
        this.#drawIn(axis);
        if (!this.#isClear(axis)) return false;
      }
    }
    return true;
  }

  /** m. An unguarded face is taken to be at the robot. */
  #extent(face: number): number {
    return this.isGuarded[face] ? this.#faces[face] + this.#body[face] : 0;
  }

  #gapsAlong(axis: number): number {
    const length = this.#extent(2 * axis) + this.#extent(2 * axis + 1);
    return Math.min(LATTICE.most - 1, Math.ceil(length / LATTICE.spacing));
  }

  #spreadAlong(axis: number, index: number, gaps: number): void {
    const share = gaps > 0 ? index / gaps : 0;
    this.#local[axis] = share * this.#extent(2 * axis + 1) - (1 - share) * this.#extent(2 * axis);
  }

  /** A view starts in a point, so it never shows the body's flanks nearby. What it shows between them has to do. */
  #drawIn(axis: number): void {
    const local = this.#local;
    const out = Math.max(Math.abs(local[axis]), this.mountReach + 2 * SLACK);
    for (let other = 0; other < 3; other++) {
      const flank = this.#body[2 * other + (local[other] > 0 ? 1 : 0)] + SLACK + this.mountReach;
      const size = other === axis ? out : Math.max(0, Math.abs(local[other]) - Math.max(0, flank - WIDENING * out));
      local[other] = Math.sign(local[other]) * size;
    }
  }

  #isClear(axis: number): boolean {
    this.#place();
    return this.#space.isFree(this.#point, axis === 2);
  }

  /** Writes `#point` for `#local`. */
  #place(): void {
    this.#toTrack(this.#point);
    for (let axis = 0; axis < 3; axis++) this.#point[axis] += this.#centre[axis];
  }

  #toTrack(out: Float64Array): void {
    const local = this.#local;
    out[0] = this.#cos * local[0] - this.#sin * local[1];
    out[1] = this.#sin * local[0] + this.#cos * local[1];
    out[2] = local[2];
  }

  #fromTrack(vector: Float64Array, out: Float64Array): void {
    out[0] = this.#cos * vector[0] + this.#sin * vector[1];
    out[1] = this.#cos * vector[1] - this.#sin * vector[0];
    out[2] = vector[2];
  }
}

function signOf(face: number): number {
  return face & 1 ? 1 : -1;
}
