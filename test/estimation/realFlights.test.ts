import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { inverse, Matrix } from "ml-matrix";
import { readParameterFile } from "../../src/config/readParameterFile.ts";
import { Estimator } from "../../src/estimation/Estimator.ts";
import { RigidTransform } from "../../src/geometry/RigidTransform.ts";
import { toArray, toVector, ZERO } from "../../src/geometry/vectors.ts";
import { Model } from "../../src/model/Model.ts";
import { gaussian } from "../support/noise.ts";
import { dataPath, describeWithData } from "../support/sharedData.ts";

const GRAVITY = 9.81;
const AIRBORNE = 0.3;
/** The 95 % quantiles of χ², by its degrees of freedom. */
const CHI_SQUARE_95 = { 2: 5.991, 3: 7.815 };

const readFlight = (name) => parse(readFileSync(dataPath("flights", `${name}.csv`)), { columns: true, cast: true });
const mean = (values) => values.reduce((sum, value) => sum + Number(value), 0) / values.length;

/** The shipped noise settings. The input here is a measured acceleration, which has no delay or lag left to model. */
function shipped(file, sensorChanges = {}, modelChanges = {}) {
  const { model, sensors, estimator } = readParameterFile(`config/${file}.yaml`);
  for (const [name, changes] of Object.entries(sensorChanges)) Object.assign(sensors[name], changes);
  const robot = new Model({ ...model, delay: 0, lag: 0, ...modelChanges }, sensors);
  const indexOf = (name) => Object.keys(sensors).indexOf(name);
  return { model: robot, estimator: new Estimator(robot, estimator), indexOf };
}

function judge(model, belief, truth) {
  const { mean, covariance } = model.projectBelief(belief);
  const axes = [...truth.keys()];
  const error = Matrix.columnVector(axes.map((i) => truth[i] - mean[i]));
  const spread = new Matrix(covariance).selection(axes, axes);
  const distanceSquared = error.transpose().mmul(inverse(spread)).mmul(error).get(0, 0);
  const sigma = Math.sqrt(Math.max(...spread.diag()));
  return { squaredError: error.norm() ** 2, inside: distanceSquared <= CHI_SQUARE_95[truth.length], sigma };
}

function summarize(name, samples) {
  const figures = {
    rms: Math.sqrt(mean(samples.map(({ squaredError }) => squaredError))),
    inside: mean(samples.map(({ inside }) => inside)),
    lastSigma: samples.at(-1).sigma,
  };
  if (process.env.BCBF_FIGURES) process.stderr.write(`${name}: ${JSON.stringify(figures)}\n`);
  return figures;
}

describeWithData("on real flights", () => {
  describe.each(["circle_medium", "figure8_fast", "helix_fast"])(
    "NanoBench %s, at 10 Hz with 8 cm of noise",
    (name) => {
      let rows;
      beforeAll(() => (rows = readFlight(`nanobench_${name}`)));

      /** Five draws of the noise, taken together. */
      function fly(input) {
        // The IMU feels the drag, and the tilt does not.
        const changes = input === "the IMU" ? { constants: { drag: 0 } } : {};
        const samples = [1, 2, 3, 4, 5].flatMap((seed) => {
          const { model, estimator } = shipped("crazyflie_mocap", { mocap: { stddev: 0.08, rate: 10 } }, changes);
          const noise = gaussian(seed);
          return rows.flatMap((row, i) => {
            const truth = [row.px, row.py, row.pz];
            const values = truth.map((value) => value + 0.08 * noise());
            if (i % 10 === 0) estimator.measure({ sensor: 0, stamp: row.t, values }, row.t);
            const attitude = new RigidTransform(ZERO, { x: row.qx, y: row.qy, z: row.qz, w: row.qw });
            const sideways = input === "the IMU" ? [row.imu_acc_x, row.imu_acc_y] : [0, 0];
            const [x, y, z] = toArray(attitude.rotate(toVector([...sideways, row.imu_acc_z])));
            if (input !== "nothing") estimator.command(row.t, [GRAVITY * x, GRAVITY * y, GRAVITY * (z - 1)]);
            const belief = estimator.beliefAt(row.t);
            // Every seventh row meets every phase between two readings.
            return row.pz > AIRBORNE && i % 7 === 0 ? [judge(model, belief, truth)] : [];
          });
        });
        return summarize(`${name}, ${input}`, samples);
      }

      test.each(["the IMU", "the tilt"])(
        "with %s as input, the error is at most 0.10 m RMS and Vicon is in the 95 %% ellipsoid",
        (input) => {
          const { rms, inside } = fly(input);
          expect(rms).toBeLessThanOrEqual(0.1);
          expect(inside).toBeGreaterThanOrEqual(0.9);
        },
      );

      test("with no input, the belief widens enough to hold Vicon's position still", () => {
        expect(fly("nothing").inside).toBeGreaterThanOrEqual(0.9);
      });
    },
  );

  describe.each([
    ["the onboard velocity, as the bridge reads it", ["v_x", "v_y"], {}],
    // The scatter of these columns against mocap's velocity is 0.11 to 0.13 m/s.
    ["raw flow", ["flow_vx", "flow_vy"], { flow: { stddev: 0.13 } }],
  ])("the square on the Flow deck, from %s", (source, [forward, left], changes) => {
    test.each(["the tilt", "nothing"])("with %s as input, mocap stays in a 95 %% ellipse of σ < 0.3 m", (input) => {
      const { model, estimator, indexOf } = shipped("crazyflie_flow", changes);
      let due = 0;
      const samples = readFlight("ae483_flow_square").flatMap((row) => {
        const measure = (name, values) => estimator.measure({ sensor: indexOf(name), stamp: row.t, values }, row.t);
        const attitude = RigidTransform.fromAngles(ZERO, toVector([row.phi, row.theta, row.psi]));
        if (row.t >= due) {
          due = Math.max(due, row.t - 0.01) + 1 / model.sensors[indexOf("flow")].rate;
          measure("height", [row.p_z]);
          const { x, y } = attitude.rotate(toVector([row[forward], row[left]]));
          if (row.r >= 0.1) measure("flow", [x, y]);
          else if (row.r < 0.03) measure("rest", [0, 0]);
        }
        const { x, y, z } = attitude.rotate(toVector([0, 0, row.a_z]));
        if (input === "the tilt" && row.r >= 0.1) estimator.command(row.t, [x, y, z - GRAVITY]);
        const belief = estimator.beliefAt(row.t);
        return row.mocap_z > AIRBORNE ? [judge(model, belief, [row.mocap_x, row.mocap_y])] : [];
      });
      const { inside, lastSigma } = summarize(`${source}, ${input}`, samples);
      expect(samples.length).toBeGreaterThan(1400);
      expect(inside).toBeGreaterThanOrEqual(0.9);
      expect(lastSigma).toBeLessThan(0.3);
    });
  });
});
