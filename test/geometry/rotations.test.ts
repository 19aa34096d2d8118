import * as fc from "fast-check";
import { anglesOf } from "../../src/geometry/rotations.ts";

const within = (limit) => fc.double({ min: -limit, max: limit, noNaN: true });

test("gives back the angles of a quaternion, whatever its length and sign", async () => {
  await fc.assert(
    fc.property(within(3.1), within(1.5), within(3.1), fc.constantFrom(1, -1, 0.96, 40), (roll, pitch, yaw, scale) => {
      const [cr, cp, cy] = [roll, pitch, yaw].map((angle) => Math.cos(angle / 2));
      const [sr, sp, sy] = [roll, pitch, yaw].map((angle) => Math.sin(angle / 2));
      const angles = anglesOf({
        x: scale * (sr * cp * cy - cr * sp * sy),
        y: scale * (cr * sp * cy + sr * cp * sy),
        z: scale * (cr * cp * sy - sr * sp * cy),
        w: scale * (cr * cp * cy + sr * sp * sy),
      });
      expect(angles).toEqual({ x: expect.closeTo(roll, 9), y: expect.closeTo(pitch, 9), z: expect.closeTo(yaw, 9) });
    }),
    { seed: 1 },
  );
});
