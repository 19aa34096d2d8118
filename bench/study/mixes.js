import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { mersenne } from "pure-rand/generator/mersenne";

const AIMS = ["x", "corners", "random"];

/** Seeded variations of the `wind` scenario. A longer list starts with the shorter one. */
export function mixes(count) {
  const generator = mersenne(1);
  const rounded = (value) => Number(value.toPrecision(2));
  const between = (low, high) => low + (high - low) * uniformFloat64(generator);
  const logBetween = (low, high) => rounded(Math.exp(between(Math.log(low), Math.log(high))));

  return Array.from({ length: count }, (_, index) => {
    const [rate, noise, delta] = [logBetween(1, 100), logBetween(0.002, 0.2), logBetween(0.01, 0.2)];
    const [x, y, z] = [0, 1, 2].map(() => rounded(between(1, 3)));
    const [wind, bearing] = [rounded(between(0, 0.5)), between(0, 2 * Math.PI)];
    const aim = AIMS[index % AIMS.length];
    return {
      label: `${rate} Hz, ${noise} m noise, ${2 * x} × ${2 * y} × ${2 * z} m, wind ${wind} m/s², ${aim}`,
      scenario: "wind",
      set: {
        "sensors.position.rate": rate,
        "sensors.position.stddev": noise,
        "safe_set.room.min": [-x, -y, 1 - z],
        "safe_set.room.max": [x, y, 1 + z],
        "safety.delta": delta,
        "simulation.wind.steady": [wind * Math.cos(bearing), wind * Math.sin(bearing), 0],
        "simulation.operator.aim": aim,
        "simulation.duration": 15,
      },
    };
  });
}
