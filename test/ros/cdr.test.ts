import * as fc from "fast-check";
import { InputError } from "../../src/input/InputError.ts";
import { BeliefCdr } from "../../src/messages/cdr/BeliefCdr.ts";
import { CdrWriter } from "../../src/messages/cdr/CdrWriter.ts";
import { CommandCdr } from "../../src/messages/cdr/CommandCdr.ts";
import { writeFilterStep } from "../../src/messages/cdr/writeFilterStep.ts";
import { writeObstacles } from "../../src/messages/cdr/writeObstacles.ts";
import { writeSafetyStatus } from "../../src/messages/cdr/writeSafetyStatus.ts";
import { RclpyClient } from "./support/RclpyClient.ts";

const rclpy = new RclpyClient();
const sample = (arbitrary) => fc.sample(arbitrary, { seed: 7, numRuns: 60 });
const plain = (value) => JSON.stringify(value, (_, item) => (ArrayBuffer.isView(item) ? Array.from(item) : item));

// JSON cannot carry −0 to Python.
const double = fc.double({ noNaN: true }).map((value) => value + 0);
const text = fc.oneof(fc.stringMatching(/^[a-z_/]{0,9}$/), fc.constantFrom("welt_é", "世界"));
const stamp = fc.record({ sec: fc.integer(), nanosec: fc.nat(999_999_999) });
const header = fc.record({ stamp, frame_id: text });
const doubles = (minLength, maxLength) => fc.array(double, { minLength, maxLength });
const belief = fc.record({
  header,
  state_names: fc.array(text, { maxLength: 4 }),
  mean: doubles(0, 4),
  covariance: doubles(0, 16),
  last_measurement: stamp,
});
const twist = ([x, y, yaw]) => ({ linear: { x, y, z: 0 }, angular: { x: 0, y: 0, z: yaw } });
const COMMANDS = {
  AccelStamped: ["geometry_msgs", (input, header) => ({ header, accel: twist(input) })],
  TwistStamped: ["geometry_msgs", (input, header) => ({ header, twist: twist(input) })],
  Twist: ["geometry_msgs", twist],
  Float64MultiArray: ["std_msgs", (data) => ({ data })],
};

/** Padding aside: Fast CDR skips over padding, and leaves whatever was in memory there. */
async function expectSameBytes(ours: Buffer, type: string, message) {
  const theirs = await rclpy.serialize(type, message);
  const { padding, length } = layoutOf(message);
  // rclpy sizes its buffer by an estimate, which is too large when a sequence of doubles is empty.
  const hasEmpty = /"(mean|\w*covariance|reference|command|position|constraint_margins|plan)":\[\]/.test(
    plain(message),
  );
  if (!hasEmpty) expect(theirs.length).toBe(length);
  const cleaned = theirs.subarray(0, length).map((byte, i) => (padding.has(i) ? 0 : byte));
  expect(ours.toString("hex")).toBe(cleaned.toString("hex"));
  return theirs;
}

/** The gaps that CDR's alignment leaves in a message, and its length, worked out apart from the writer. */
function layoutOf(message) {
  const padding = new Set();
  let at = 0;
  const place = (size, alignment = size) => {
    while (at % alignment !== 0) padding.add(4 + at++);
    at += size;
  };
  const visit = (value, key) => {
    if (key === "shape") return place(1);
    if (typeof value === "number") return place(["sec", "nanosec", "data_offset"].includes(key) ? 4 : 8);
    if (typeof value === "string" || Array.isArray(value)) place(4);
    if (typeof value === "string") return place(Buffer.byteLength(value) + 1, 1);
    for (const [name, item] of Object.entries(value)) visit(item, name);
  };
  visit(message, "");
  return { padding, length: 4 + at };
}

describe("against rclpy's serialisation", () => {
  test.each(Object.entries(COMMANDS))("%s is the same, byte for byte, and reads back", async (type, [from, make]) => {
    const cdr = new CommandCdr(type, [0, 1, 5]);
    for (const [input, stamped] of await sample(fc.tuple(doubles(3, 3), header))) {
      const message = make(input, stamped);
      const whole = "data" in message ? { layout: { dim: [], data_offset: 0 }, ...message } : message;
      const theirs = await expectSameBytes(cdr.write(input, stamped), `${from}/${type}`, whole);
      expect(plain(cdr.read(theirs))).toBe(plain(message));
    }
  });

  test("Belief is the same, and reads back", async () => {
    const cdr = new BeliefCdr();
    for (const message of await sample(belief)) {
      const theirs = await expectSameBytes(cdr.write(message), "belief_cbf/Belief", message);
      expect(plain(cdr.read(theirs))).toBe(plain(message));
    }
  });

  test("FilterStep is the same", async () => {
    const writer = new CdrWriter();
    const each = (names, arbitrary) => Object.fromEntries(names.split(" ").map((name) => [name, arbitrary]));
    const [texts, numbers] = [text, double].map((item) => fc.array(item, { maxLength: 3 }));
    const step = fc.record({
      header,
      ...each("state cause", text),
      input_names: texts,
      ...each("reference command", numbers),
      belief,
      ...each("position position_covariance", numbers),
      ...each("delta risk margin time_to_empty", double),
      ...each("active_constraints constraint_names", texts),
      ...each("constraint_margins plan", numbers),
    });
    for (const message of await sample(step)) {
      await expectSameBytes(writeFilterStep(writer, message), "belief_cbf/FilterStep", message);
    }
  });

  test("SafetyStatus is the same", async () => {
    const writer = new CdrWriter();
    const active_constraints = fc.array(text, { maxLength: 3 });
    const numbers = { correction: double, time_to_empty: fc.constantFrom(Infinity, 8.5) };
    const status = fc.record({ header, state: text, margin: double, risk: double, active_constraints, ...numbers });
    for (const message of await sample(status)) {
      await expectSameBytes(writeSafetyStatus(writer, message), "belief_cbf/SafetyStatus", message);
    }
  });

  test("ObstacleArray is the same", async () => {
    const writer = new CdrWriter();
    const vector = fc.record({ x: double, y: double, z: double });
    const obstacle = fc.record({ name: text, shape: fc.nat(2), center: vector, radius: double, velocity: vector });
    for (const message of await sample(fc.record({ header, obstacles: fc.array(obstacle, { maxLength: 3 }) }))) {
      await expectSameBytes(writeObstacles(writer, message), "belief_cbf/ObstacleArray", message);
    }
  });

  test("a vector's layout is skipped, and its offset heeded", async () => {
    const layout = { dim: [{ label: "inputs", size: 2, stride: 2 }], data_offset: 1 };
    const bytes = await rclpy.serialize("std_msgs/Float64MultiArray", { layout, data: [9, 1, 2] });
    expect(plain(new CommandCdr("Float64MultiArray", []).read(bytes))).toBe('{"data":[1,2]}');
  });
});

test("a big-endian message reads the same", () => {
  const bytes = Buffer.alloc(52);
  bytes.writeDoubleBE(0.25, 4);
  bytes.writeDoubleBE(-2, 44);
  expect(new CommandCdr("Twist", [0, 5]).read(bytes)).toEqual(twist([0.25, 0, -2]));
});

test("messages of one size share one buffer", () => {
  const cdr = new CommandCdr("AccelStamped", [0, 1, 2]);
  const stamped = { stamp: { sec: 1, nanosec: 2 }, frame_id: "world" };
  expect(cdr.write([1, 2, 3], stamped)).toBe(cdr.write([4, 5, 6], stamped));
});

describe("malformed input", () => {
  const stamped = { stamp: { sec: 1, nanosec: 2 }, frame_id: "world" };
  const good = { header: stamped, state_names: ["x", "v"], mean: [1, 2], covariance: [1, 0, 0, 1] };
  const cases = [
    ["Belief", new BeliefCdr(), (cdr) => cdr.write({ ...good, last_measurement: stamped.stamp })],
    ...Object.keys(COMMANDS).map((type) => [type, new CommandCdr(type, [0, 5]), (cdr) => cdr.write([1, 2], stamped)]),
  ];

  test.each(cases)("%s that is cut short anywhere is refused", (_, cdr, write) => {
    const bytes = write(cdr);
    for (let end = 0; end < bytes.length; end++) expect(() => cdr.read(bytes.subarray(0, end))).toThrow(InputError);
  });

  test.each(cases)("damaged %s is read or refused, and the next good one is read right", async (_, cdr, write) => {
    const bytes = Buffer.from(write(cdr));
    const expected = plain(cdr.read(bytes));
    const damage = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { minLength: 1, maxLength: 6 });
    const survives = fc.property(damage, (changes) => {
      const damaged = Buffer.from(bytes);
      for (const [at, byte] of changes) damaged[at] = byte;
      try {
        cdr.read(damaged);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
      return plain(cdr.read(bytes)) === expected;
    });
    await fc.assert(survives, { seed: 11, numRuns: 3000 });
  });
});
