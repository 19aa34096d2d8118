import { existsSync, readdirSync } from "node:fs";
import path from "node:path";
import { mixes } from "./mixes.js";

const SIX = ["precise-mocap", "large-room", "wind", "lag", "slow-sensor", "flow-drift"];
const RISK = ["peak", "atWall", "standoff", "infeasible", "verdict"];
const OVER_SPAN = ["everOutside", "standoff", "infeasible", "verdict"];

const plain = (scenario, method) => ({ label: scenario, scenario, method });
const aimed = (scenario, aim) => ({ label: `${scenario}, ${aim}`, scenario, set: { "simulation.operator.aim": aim } });

const ROBOTS = path.join(import.meta.dirname, "../../test/fixtures/robots");

/** A robot's file under its own operator, and under the adversary. */
function tried(file) {
  const [name, scenario] = [path.basename(file, ".yaml"), path.join(ROBOTS, file)];
  return [
    { label: name, scenario },
    { ...aimed(scenario, "adversary"), label: `${name}, adversary` },
  ];
}

/** The largest ball within the scenario's room, as a formula, with the room's own walls out of the way. */
function inBall(scenario) {
  const radius = scenario === "large-room" ? 3 : 1;
  const set = {
    "safe_set.room.min": [-100, -100, -100],
    "safe_set.room.max": [100, 100, 100],
    "safe_set.ball.type": "formula",
    "safe_set.ball.formula": `${radius} - sqrt(x^2 + y^2 + (z - ${radius})^2)`,
    "simulation.operator.aim": "random",
  };
  return { label: scenario, scenario, set };
}

/** The scenarios whose sensors leave room for a span, each flown for as long as it is. */
function overSpan(delta, seconds) {
  const set = { "safety.delta": delta, "safety.delta_over": seconds, "simulation.duration": seconds };
  return SIX.slice(0, 4).map((scenario) => ({ ...plain(scenario), set }));
}

/** A case with its sensor at another rate, for as long as it takes to learn the wind. */
function sped(label, { scenario, set }, rate, more = {}) {
  const all = { ...set, ...more, "sensors.position.rate": rate, "simulation.duration": 7 };
  return { label: `${label}, ${rate} Hz`, scenario, set: all };
}

const MAPS = path.join(process.env.BCBF_DATA ?? path.join(import.meta.dirname, "../../../shared/data"), "maps");

/** The shipped depot and, if its files are there, Nav2's, from an aisle between its keep-out zones. */
function depots() {
  const set = {
    "safe_set.walls.file": path.join(MAPS, "depot.yaml"),
    "safe_set.keep_out.file": path.join(MAPS, "depot_keepout.yaml"),
    "model.initial_state": [19, 8.5, 0],
  };
  const nav2 = { label: "Nav2's depot", scenario: "depot", set };
  return [plain("depot"), ...(existsSync(MAPS) ? [nav2] : [])];
}

/**
 * Each study is one table. A case is a scenario or a file, with `set` as for --set; its method is `bcbf` unless it says.
 * `columns` are those of run.js.
 */
export const STUDIES = {
  six: {
    title: "The six scenarios",
    runs: 2000,
    cases: SIX.map((scenario) => plain(scenario, "bcbf")),
    columns: RISK,
  },
  span: {
    title: "δ = 5 % in any 30 s",
    runs: 2000,
    cases: overSpan(0.05, 30),
    columns: OVER_SPAN,
  },
  "long-span": {
    title: "δ = 1 % in any 300 s",
    runs: 100,
    cases: overSpan(0.01, 300),
    columns: OVER_SPAN,
  },
  remedies: {
    title: "slow-sensor where its room is too small, with the faster sensor that the warning names",
    runs: 2000,
    cases: [
      sped("δ = 1 %", plain("slow-sensor"), 1.5, { "safety.delta": 0.01 }),
      sped("a wind prior of 0.25", plain("slow-sensor"), 2, { "model.disturbance.initial_variance": 0.25 }),
      sped("in its ball", inBall("slow-sensor"), 3),
    ],
    columns: ["delta", ...RISK],
  },
  published: {
    title: "The six scenarios, under the published method",
    runs: 2000,
    cases: SIX.map((scenario) => plain(scenario, "published")),
    columns: RISK,
  },
  operators: {
    title: "Operators who aim at corners, or at random",
    runs: 2000,
    cases: SIX.flatMap((scenario) => [aimed(scenario, "corners"), aimed(scenario, "random")]),
    columns: RISK,
  },
  round: {
    title: "A round room, written as a formula, with an operator who aims at random",
    runs: 2000,
    cases: SIX.map(inBall),
    columns: RISK,
  },
  robots: {
    title: "Thirteen textbook robots",
    runs: 300,
    cases: readdirSync(ROBOTS).flatMap(tried),
    columns: ["peak", "collisions", "infeasible", "verdict"],
  },
  lag: {
    title: "A true lag 30 % off the nominal 0.12 s",
    runs: 2000,
    cases: [0.084, 0.156].flatMap((lag) =>
      ["x", "corners"].map((aim) => ({
        label: `${lag} s, ${aim}`,
        scenario: "lag",
        set: { "simulation.lag": lag, "simulation.operator.aim": aim },
      })),
    ),
    columns: RISK,
  },
  sweep: {
    title: "Random mixes of sensor rate, noise, room, wind, operator and δ",
    runs: 500,
    cases: mixes(100),
    columns: ["delta", "peak", "atWall", "verdict"],
    showsWorst: 10,
  },
  gusts: {
    title: "A gust towards the wall, which starts at full strength while the drone leans on it",
    runs: 1000,
    cases: ["wind", "precise-mocap"].flatMap((scenario) =>
      [0.1, 0.3, 1, 2].map((gust) => ({
        label: `${scenario}, ${gust} m/s²`,
        scenario,
        set: {
          "simulation.wind.states": ["vx", "vy", "vz"],
          "simulation.wind.gust": [gust, 0, 0],
          "simulation.wind.gust_start": 15,
          "simulation.operator.period": 30,
        },
      })),
    ),
    columns: ["peak", "timeOver", "deepest"],
  },
  depot: {
    title: `A footprint in a map, with 10 cm of localisation error${existsSync(MAPS) ? "" : " (set BCBF_DATA for Nav2's depot)"}`,
    runs: 200,
    cases: depots().flatMap((one) => ["bcbf", "state_cbf", "none"].map((method) => ({ ...one, method }))),
    columns: ["method", "peak", "everOutside", "infeasible", "verdict"],
  },
  landing: {
    title: "200 s of flow-drift",
    runs: 200,
    cases: [{ ...plain("flow-drift"), set: { "simulation.duration": 200 } }],
    columns: ["landedInTime", "landedAt", "emptyAt", "peak", "verdict"],
  },
  unicycle: {
    title: "The paper's unicycle",
    runs: 2000,
    cases: [
      plain("unicycle", "bcbf"),
      { ...plain("unicycle", "published"), set: { "safety.epsilon": 0.5 } },
      { ...plain("unicycle", "published"), set: { "safety.epsilon": 0.01 } },
      plain("unicycle", "state_cbf"),
    ],
    columns: ["method", "collisions", "beliefUnsafe", "goal", "timeToGoal"],
  },
  corridor: {
    title: "The paper's corridor",
    runs: 200,
    cases: ["bcbf", "published", "state_cbf"].map((method) => plain("corridor", method)),
    columns: ["method", "collisions", "peak", "goal", "timeToGoal"],
  },
  cuboid: {
    title: "The paper's cuboid",
    runs: 2000,
    cases: ["bcbf", "published", "state_cbf"].map((method) => plain("cuboid", method)),
    columns: ["method", ...RISK],
  },
  quadrotor: {
    title: "The 12-state quadrotor",
    runs: 2000,
    cases: ["corners", "x"].map((aim) => aimed("quadrotor", aim)),
    columns: RISK,
  },
};
