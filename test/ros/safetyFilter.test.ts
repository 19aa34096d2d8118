import { setTimeout as sleep } from "node:timers/promises";
import { ask, believe, client, node, refer, situation, start, tick, time } from "./support/drivenFilter.ts";
import { commands, diagnostics, inForce, obstacles, references, statuses } from "./support/drivenFilter.ts";
import { diagnosis, header, seconds, stamped, transform, xyz } from "./support/nodes.ts";
import { eventually } from "./support/RclpyClient.ts";

const KAPPA = { 0.01: 2.326348, 0.05: 1.644854 };
const [SPHERE, CYLINDER, REMOVE] = [0, 1, 2];

test("with use_sim_time and no /clock it says what it waits for, and commands nothing that could never time out", async () => {
  await references.matched();
  await believe();
  await refer([1]);
  await node.waitForLine("waiting for /clock");
  expect(commands).toEqual([]);
  await start(100);
});

describe("filtering", () => {
  test("a safe reference is answered at once, unchanged and with its own stamp", async () => {
    await believe();
    const answer = await ask([0.25, -0.5, 0.75], time.now + 0.000123);
    expect(answer.accel.linear).toEqual({ x: 0.25, y: -0.5, z: 0.75 });
    expect(answer.header).toEqual(header(time.now + 0.000123, "world"));
    expect(await tick()).toMatchObject({ state: "passing", correction: 0, active_constraints: [] });
  });

  test("an unsafe one is changed, and the status says by what and how much", async () => {
    const status = await situation({ x: 1.7, sigma: 0.1 }, [1, 0.5]);
    expect(status).toMatchObject({ state: "filtering", active_constraints: ["wall"], time_to_empty: Infinity });
    expect(status.command.x).toBeLessThan(0.9);
    expect(status.command.y).toBeCloseTo(0.5, 1);
    expect(status.correction).toBeCloseTo(Math.hypot(1 - status.command.x, 0.5 - status.command.y), 9);
    expect(status.margin).toBeCloseTo(0.3 - 0.1 * KAPPA[0.01], 2);
    expect(status.risk).toBeCloseTo(0.00135, 4);
    await node.waitForLine("filtering: changing the reference to keep clear of wall");
  });

  test("too fast to stop, it brakes as hard as it may and says infeasible", async () => {
    expect(await situation({ x: 1.9, vx: 3 }, [1])).toMatchObject({ state: "infeasible", command: { x: -1 } });
  });

  test.each([
    ["a reference with NaN", () => refer([NaN, 0]), "A command was dropped: it is not finite"],
    ["a covariance that is none", () => believe({ x: 1.99, covariance: Array(36).fill(-1) }), "A belief was refused"],
  ])("%s is dropped with a warning, and the last good one holds", async (_, send, warning) => {
    await situation({}, [0.5]);
    await send();
    await node.waitForLine(warning);
    expect(await tick()).toMatchObject({ state: "passing", command: { x: 0.5, y: 0, z: 0 } });
  });
});

describe("timeouts", () => {
  /** Goes on for `steps` tenths of a second, sending what `send` sends, and gives the state after each. */
  async function statesWhile(steps, send) {
    const states = [];
    for (let i = 0; i < steps; i++) {
      await send();
      await ask([0.5]);
      states.push((await tick(0.1001)).state);
    }
    return states.map((state) => (state === "stale_belief" ? "x" : ".")).join("");
  }

  test("the estimator stops while references go on: it brakes within the timeout", async () => {
    await believe({ x: -5, vx: 1 });
    expect(await statesWhile(4, () => {})).toBe("..xx");
    expect((await ask([1])).accel.linear.x).toBe(-1);
    await node.waitForLine("beyond safety.belief_timeout");
    await diagnosis(diagnostics, "safety_filter: filter", (report) =>
      expect(report).toMatchObject({ level: 2, values: { state: "stale_belief", delta: "0.01" } }),
    );
  });

  test("references stop while the estimator goes on: it brakes, which is not to coast", async () => {
    await situation({ x: -5, vx: 1 }, [0.5]);
    const seen = [];
    for (let i = 0; i < 3; i++) {
      await believe({ x: -5, vx: 1 });
      const { state, command } = await tick(0.2);
      seen.push([state, command.x]);
    }
    expect(seen).toEqual([
      ["passing", 0.5],
      ["passing", 0.5],
      ["stale_reference", -1],
    ]);
  });

  test.each([
    ["zero", () => 0],
    ["an hour ahead", () => time.now + 3600],
  ])("stamps that are %s count from their arrival", async (_, at) => {
    await believe({ at: at() });
    expect(await statesWhile(3, () => {})).toBe("..x");
    await believe();
    await ask([0.5], at());
    for (const expected of ["passing", "passing", "stale_reference"]) {
      await believe();
      expect((await tick(0.2)).state).toBe(expected);
    }
  });

  test("a belief that is sent over and over with one future stamp goes stale", async () => {
    const at = time.now + 3600;
    expect(await statesWhile(4, () => believe({ at }))).toBe("..xx");
  });

  test.each([0, 3600])("fresh beliefs with no fresh measurement go stale, on a clock %d s ahead", async (ahead) => {
    const measured = time.now + ahead;
    expect(await statesWhile(6, () => believe({ at: time.now + ahead, measured }))).toBe("....xx");
  });

  test("a pause of /clock is no timeout", async () => {
    await situation({}, [0.5]);
    const count = statuses.length;
    await sleep(1000);
    expect((await ask([0.25])).accel.linear.x).toBe(0.25);
    await tick();
    expect(statuses.slice(count).map(({ state }) => state)).toEqual(["passing"]);
  });

  test("output stamps never go back, whatever the references' stamps do", async () => {
    await believe();
    for (const offset of [0.01, 0.01, -0.05, 3600, -50, 0.015]) await ask([0.5], time.now + offset);
    const stamps = commands.map((command) => seconds(command.header.stamp));
    expect(stamps).toEqual(stamps.toSorted((a, b) => a - b));
    expect(stamps.at(-1)).toBeCloseTo(time.now + 0.015, 6);
    await tick();
  });

  test("a stall in a fast stream of references costs none of them its stamp", async () => {
    await believe();
    const from = time.now;
    for (let i = 1; i <= 10; i++) await ask([0.5], from + i / 1000);
    const count = commands.length;
    await time.advance(0.04);
    await eventually(() => expect(commands.length).toBeGreaterThan(count));
    expect((await ask([0.5], from + 0.011)).header).toEqual(header(from + 0.011, "world"));
    await tick(0.1);
  });

  test("/clock going from 203 back to 162 is a reset", async () => {
    await start(203);
    await situation({}, [0.5]);
    const count = commands.length;
    await time.set(162);
    await node.waitForLine("/clock went back");
    await time.advance(0.02);
    expect(await stamped(statuses, time.now)).toMatchObject({ state: "waiting" });
    expect(commands).toHaveLength(count);
    expect(await situation({}, [0.25])).toMatchObject({ state: "passing", command: { x: 0.25 } });
  });
});

describe("changes while running", () => {
  const ball = { name: "ball", shape: SPHERE, center: xyz([0, 1, 1]), radius: 0.5 };
  const clearance = (gap) => expect.closeTo(gap - 0.01 * KAPPA[0.01], 3);
  const update = (list, frame = "world", publisher = obstacles) =>
    publisher.publish({ header: header(time.now, frame), obstacles: list });
  const marginBecomes = (gap) => eventually(async () => expect((await situation()).margin).toEqual(clearance(gap)));
  const inForceBecomes = (list) =>
    eventually(async () => {
      await situation();
      expect(inForce.at(-1)?.obstacles).toMatchObject(list);
    });

  test("an obstacle is added, moved and removed", async () => {
    await obstacles.matched();
    await update([ball]);
    await marginBecomes(0.5);
    await inForceBecomes([ball]);
    await update([{ ...ball, center: xyz([0, 0.56, 1]) }]);
    await marginBecomes(0.06);
    expect(await situation({}, [0, 1])).toMatchObject({ state: "filtering", active_constraints: ["ball"] });
    await update([
      { name: "ball", shape: REMOVE },
      { name: "pillar", shape: REMOVE },
    ]);
    await marginBecomes(2);
    await inForceBecomes([{ name: "pillar", shape: REMOVE }]);
  });

  test("one with a velocity moves by itself", async () => {
    const start = time.now;
    await update([{ ...ball, velocity: xyz([0, 0.1]) }]);
    await eventually(async () => expect((await situation()).margin).toBeLessThan(1));
    await tick(3);
    const { margin } = await situation();
    expect(margin).toEqual(clearance(0.5 + 0.1 * (time.now - start)));
  });

  test.each([
    ["a negative radius", { radius: -1 }, "world", /Refused.*"bad".*radius/],
    ["NaN", { center: xyz([NaN]) }, "world", /Refused.*not finite/],
    ["an unknown shape", { shape: 9 }, "world", /Refused.*shape is 9/],
    ["an unknown frame", {}, "camera", /Refused.*"camera".*"world"/],
  ])("an update with %s is refused whole", async (_, fault, frame, warning) => {
    await update([ball]);
    await marginBecomes(0.5);
    await update(
      [
        { name: "ball", shape: REMOVE },
        { ...ball, name: "bad", ...fault },
      ],
      frame,
    );
    await node.waitForLine(warning);
    expect((await situation()).margin).toEqual(clearance(0.5));
  });

  test("obstacles and references in another frame are transformed", async () => {
    const tf = await client.advertise("tf2_msgs/TFMessage", "/tf_static", { latched: true });
    await tf.publish({ transforms: [transform("world", "camera", [1, 0, 0], Math.PI / 2)] });
    await eventually(async () => {
      await update([{ ...ball, shape: CYLINDER, center: xyz([0.75, 1]) }], "camera");
      expect((await situation()).margin).toEqual(clearance(0.25));
    });
    const answer = await ask([-0.5], time.now, "camera");
    expect([answer.header.frame_id, answer.accel.linear]).toEqual([
      "world",
      xyz([expect.closeTo(0), expect.closeTo(-0.5)]),
    ]);
  });

  test("a best-effort publisher of obstacles is heard, and the past of a latched one", async () => {
    const hasty = await client.advertise("belief_cbf/ObstacleArray", "obstacles", { best_effort: true });
    await eventually(async () => {
      await update([{ ...ball, radius: 0.1 }], "world", hasty);
      expect((await situation()).margin).toEqual(clearance(0.9));
    });
    const map = await client.advertise("belief_cbf/ObstacleArray", "obstacles", { latched: true });
    await update([{ name: "ball", shape: REMOVE }], "world", map);
    await map.matched(3);
    await marginBecomes(2);
  });

  test("removing what is not there does not void the rest of an update", async () => {
    await update([{ name: "ghost", shape: REMOVE }, ball]);
    await marginBecomes(0.5);
    await update([{ name: "ball", shape: REMOVE }]);
    await marginBecomes(2);
  });

  test("δ changes with ros2 param set, and a bad change leaves the old one in force", async () => {
    const set = (name, value) => client.setParameter("safety_filter", name, value);
    const margin = async () => (await situation({ x: -3, sigma: 1 })).margin;
    expect(await margin()).toBeCloseTo(5 - KAPPA[0.01], 3);
    expect(await set("safety.delta", 0.05)).toMatchObject({ successful: true });
    for (const bad of [0, 0.7, NaN, { type: 4, string_value: "low" }, { type: 0 }]) {
      expect(await set("safety.delta", bad)).toEqual({
        successful: false,
        reason: expect.stringMatching(/safety.delta/),
      });
    }
    expect((await set("safety.detla", 0.2)).reason).toContain('Did you mean "safety.delta"?');
    expect((await set("model.input_max", 9)).reason).toContain("read-only");
    expect(await set("safety.gain", { type: 2, integer_value: 3 })).toMatchObject({ successful: true });
    expect(await client.getParameter("safety_filter", "safety.delta")).toBe(0.05);
    expect(await margin()).toBeCloseTo(5 - KAPPA[0.05], 3);
  });
});

test("on SIGTERM it ignores references, brakes, and exits 0", async () => {
  await situation({ x: -5, vx: 1 }, [1]);
  node.signal("SIGTERM");
  await eventually(() => expect(commands.at(-1).accel.linear.x).toBe(-1));
  await refer([1]);
  expect(await node.exited).toBe(0);
  expect(commands.at(-1).accel.linear.x).toBe(-1);
  expect(node.output).not.toContain("Fault in");
});
