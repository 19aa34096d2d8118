export interface Vector3 {
  x: number;
  y: number;
  z: number;
}

export const ZERO: Readonly<Vector3> = { x: 0, y: 0, z: 0 };

export const toVector = ([x = 0, y = 0, z = 0]: Iterable<number | undefined>): Vector3 => ({ x, y, z });

export const toArray = ({ x, y, z }: Vector3): number[] => [x, y, z];

export const plus = (a: Vector3, b: Vector3): Vector3 => ({ x: a.x + b.x, y: a.y + b.y, z: a.z + b.z });

export const times = (a: Vector3, factor: number): Vector3 => ({ x: a.x * factor, y: a.y * factor, z: a.z * factor });

export const dot = (a: Vector3, b: Vector3): number => a.x * b.x + a.y * b.y + a.z * b.z;

export const cross = (a: Vector3, b: Vector3): Vector3 => ({
  x: a.y * b.z - a.z * b.y,
  y: a.z * b.x - a.x * b.z,
  z: a.x * b.y - a.y * b.x,
});
