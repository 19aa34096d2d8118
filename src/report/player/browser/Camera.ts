import { type Box, clamp, dot, moved, type Pixel, type Place, placeOf, rectangle } from "./space.ts";

export const VIEWS = {
  above: { bearing: Math.PI / 2, pitch: Math.PI / 2 },
  oblique: { bearing: Math.PI / 2 + 0.3, pitch: 0.6 },
};
/** Pixels left free round what is framed, and for the buttons above it. */
const BORDER = { all: 18, top: 34 };

/** It has no perspective, so lengths compare across the picture, and the view from above is just one of its angles. */
export class Camera {
  /** rad. The direction on the floor that is up on the screen. */
  bearing = VIEWS.above.bearing;
  /** rad below the horizon. */
  pitch = VIEWS.above.pitch;
  zoom = 1;
  /** From the middle of what is framed. */
  shift: Place = [0, 0, 0];
  width = 1;
  height = 1;
  /** Pixels to the metre. */
  scale = 1;
  right: Place = [1, 0, 0];
  up: Place = [0, 1, 0];
  #origin: Pixel = [0, 0];

  get isAbove(): boolean {
    return this.pitch > VIEWS.above.pitch - 0.01;
  }

  /** Call it before drawing. With `center`, the box gives only the scale. */
  frame(box: Box, center?: Place): void {
    const [cos, sin, rise] = [Math.cos(this.bearing), Math.sin(this.bearing), Math.sin(this.pitch)];
    this.right = [sin, -cos, 0];
    this.up = [cos * rise, sin * rise, Math.cos(this.pitch)];
    const corners = [...rectangle(box, box.min[2]), ...rectangle(box, box.max[2])];
    const [across, along] = [this.right, this.up].map((axis) => {
      const values = corners.map((corner) => dot(axis, corner));
      return Math.max(...values) - Math.min(...values);
    });
    const [width, height] = [this.width - 2 * BORDER.all, this.height - 2 * BORDER.all - BORDER.top];
    this.scale = this.zoom * Math.max(1e-9, Math.min(width / across, height / along));
    const target = moved(center ?? placeOf(box.min.map((low, axis) => (low + box.max[axis]) / 2)), this.shift);
    this.#origin = [
      this.width / 2 - this.scale * dot(this.right, target),
      (this.height + BORDER.top) / 2 + this.scale * dot(this.up, target),
    ];
  }

  project([x, y, z]: Place): Pixel {
    const { right, up, scale } = this;
    return [
      this.#origin[0] + scale * (right[0] * x + right[1] * y),
      this.#origin[1] - scale * (up[0] * x + up[1] * y + up[2] * z),
    ];
  }

  /** From x and y at this height to pixels. */
  level(z: number): DOMMatrix {
    const { right, up, scale } = this;
    return new DOMMatrix([...[right[0], -up[0], right[1], -up[1]].map((v) => scale * v), ...this.project([0, 0, z])]);
  }

  /** What is further away has more. */
  depthOf([x, y, z]: Place): number {
    return (x * Math.cos(this.bearing) + y * Math.sin(this.bearing)) * Math.cos(this.pitch) - z * Math.sin(this.pitch);
  }

  sees([x, y]: Pixel, reach: number): boolean {
    return x > -reach && y > -reach && x < this.width + reach && y < this.height + reach;
  }

  orbit([dx, dy]: Pixel): void {
    this.bearing -= dx / 160;
    this.pitch = clamp(this.pitch + dy / 160, 0.12, VIEWS.above.pitch - 0.02);
  }

  pan([dx, dy]: Pixel): void {
    this.shift = moved(moved(this.shift, this.right, -dx / this.scale), this.up, dy / this.scale);
  }

  zoomBy(factor: number): void {
    this.zoom = clamp(this.zoom * factor, 0.05, 200);
  }
}
