// A rover is driven straight at a wall, with only a noisy position to go by.
import { BeliefFilter } from "belief-cbf";

const rover = new BeliefFilter({
  model: {
    states: ["x", "v"],
    inputs: ["a"],
    dynamics: { x: "v", v: "a" },
    process_noise: [0.0001, 0.01],
    input_min: -2,
    input_max: 2,
  },
  sensors: { gps: { measures: ["x"], stddev: 0.1, rate: 10 } },
  safe_set: { wall: { type: "half_space", normal: [1], offset: 5 } },
  safety: { delta: 0.001 },
});

const period = 0.01;
const noise = () => 0.35 * (Math.random() - 0.5); // a standard deviation of 0.1
let [x, v] = [0, 0];

for (let step = 0; step <= 800; step++) {
  const time = step * period;
  if (step % 10 === 0) rover.measure(time, "gps", [x + noise()]);
  const [a] = rover.filter(time, [2]); // full speed ahead
  x += v * period;
  v += a * period;
  if (step % 100 === 0) console.log(`${time} s: x = ${x.toFixed(2)} m, ${rover.status().state}`);
}
