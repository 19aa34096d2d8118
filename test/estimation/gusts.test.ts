import { Estimator } from "../../src/estimation/Estimator.ts";
import { Model } from "../../src/model/Model.ts";
import { RandomStream } from "../../src/simulation/RandomStream.ts";
import { RAIL } from "../support/filterBench.ts";

const NOISE = 0.05;

/** The belief at the end of a 10 Hz record of a cart at rest, which a wind pushes from 30 s on. */
function beliefAfter({ seconds, wind, gust, reorder = (readings) => readings }) {
  const model = new Model(
    { ...RAIL, process_noise: 0.001, disturbance: { states: ["v"], density: 3e-4, initial_variance: 0.04, gust } },
    { position: { measures: ["x"], stddev: NOISE, rate: 10 } },
  );
  const noise = new Float64Array(10 * seconds);
  const stream = new RandomStream("position");
  stream.restart("gusts");
  stream.fillNormal(noise);
  const readings = [...noise].map((z, i) => {
    const stamp = (i + 1) / 10;
    return { sensor: 0, stamp, values: [(wind * Math.max(0, stamp - 30) ** 2) / 2 + NOISE * z] };
  });
  const estimator = new Estimator(model, { input_timeout: seconds });
  estimator.command(0, [0]);
  let now = 0;
  for (const reading of reorder(readings)) estimator.measure(reading, (now = Math.max(now, reading.stamp)));
  const { mean, covariance } = estimator.beliefAt(seconds);
  return { mean: [...mean], windDeviation: Math.sqrt(covariance[8]) };
}

test("a gust is learnt within three seconds, and is not without the watch", () => {
  expect(beliefAfter({ seconds: 33, wind: 0.6, gust: 1 }).mean[2]).toBeCloseTo(0.6, 0.7);
  expect(beliefAfter({ seconds: 33, wind: 0.6, gust: 0 }).mean[2]).toBeLessThan(0.4);
});

test("in calm air the watch changes nothing", () => {
  expect(beliefAfter({ seconds: 600, wind: 0, gust: 1 })).toEqual(beliefAfter({ seconds: 600, wind: 0, gust: 0 }));
});

test("a rewind keeps the gust that was found", () => {
  const everyOtherLate = (readings) => readings.map((_, i) => readings[i > 10 && i < 329 ? i + (i % 2 ? 1 : -1) : i]);
  const late = beliefAfter({ seconds: 33, wind: 0.6, gust: 1, reorder: everyOtherLate });
  expect(late.mean[2]).toBeCloseTo(0.6, 0.7);
});
