import { BeliefFilter } from "../../src/index.ts";
import { gaussian } from "../support/noise.ts";
import { RECTANGLE, Rover, wall } from "./Rover.ts";

const DELTA = 0.001;
const STDDEV = 0.015;
const [HALF_LENGTH, HALF_WIDTH] = RECTANGLE;

/** The risk after each scan of a stationary base. `computeRange` gives the true range at a bearing in one scan. */
function recordRisks(scanCount: number, computeRange: (bearing: number, scan: number) => number): number[] {
  const filter = new BeliefFilter({
    model: { type: "differential_drive", footprint: RECTANGLE, input_min: -1, input_max: 1, input_rate: [2, 2] },
    perception: { scan: { type: "LaserScan", stddev: STDDEV, rate: 10, mount: [0, 0, 0] } },
    safety: { delta: DELTA },
  });
  const noise = gaussian(1);
  const covariance = [0, 1, 2].map((i) => [0, 1, 2].map((j) => (i === j ? 1e-4 : 0)));
  const geometry = { angle_min: -Math.PI, angle_increment: Math.PI / 180, range_min: 0.05, range_max: 8 };
  return Array.from({ length: scanCount }, (_, scan) => {
    const ranges = Array.from({ length: 360 }, (_, beam) => computeRange(((beam - 180) * Math.PI) / 180, scan));
    filter.setBelief(scan / 10, { mean: [0, 0, 0], covariance });
    filter.observe(scan / 10, "scan", { ...geometry, ranges: ranges.map((range) => range + STDDEV * noise()) });
    filter.filter(scan / 10, [0, 0]);
    return filter.status().risk;
  });
}

const computeWallRange = (distance: number, incidence: number) =>
  Math.cos(incidence) > 0 ? distance / Math.cos(incidence) : Infinity;

describe("the risk that a base reports from its scans", () => {
  it("is within δ at rest in a corner, with 7.6 cm of clearance", () => {
    const risks = recordRisks(200, (bearing) =>
      Math.min(
        computeWallRange(HALF_LENGTH + 0.076, bearing),
        computeWallRange(HALF_WIDTH + 0.076, bearing - Math.PI / 2),
      ),
    );
    expect(Math.max(...risks.slice(5))).toBeLessThan(DELTA);
  });

  it("is within δ where the filter has stopped it", () => {
    const rover = new Rover(wall(1, -1, 1, 1), { safety: { steering_limit: 0 } }).drive(4, [0.5, 0]);
    rover.drive(5, [0.5, 0], () => expect(rover.filter.status().risk).toBeLessThan(DELTA));
    expect(rover.clearance).toBeLessThan(0.1);
  });

  it("stays above δ at a clearance of two standard deviations, however many scans are fused", () => {
    const risks = recordRisks(50, (bearing) => computeWallRange(HALF_LENGTH + 2 * STDDEV, bearing));
    expect(Math.min(...risks)).toBeGreaterThan(DELTA);
  });

  describe.each([
    ["a wall", Math.PI / 2],
    ["a thin post", 0.03],
  ])("of %s", (_, halfAngle) => {
    it.each([0.02, 0.1, 0.3, 1])("exceeds δ before contact, when it approaches at %s m/s", (speed) => {
      const scanCount = 10 + Math.ceil(0.2 / (speed / 10));
      const risks = recordRisks(scanCount, (bearing, scan) => {
        const clearance = 0.01 + (Math.min(scanCount - 1 - scan, scanCount - 10) * speed) / 10;
        return Math.abs(bearing) < halfAngle ? computeWallRange(HALF_LENGTH + clearance, bearing) : Infinity;
      });
      expect(risks[9]).toBeLessThan(DELTA);
      expect(risks.at(-1)).toBeGreaterThan(DELTA);
    });
  });
});
