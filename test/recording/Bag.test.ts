import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import { constants, zstdCompressSync } from "node:zlib";
import * as fc from "fast-check";
import { InputError } from "../../src/input/InputError.ts";
import { Bag } from "../../src/recording/read/Bag.ts";
import { decodeMessage } from "../../src/messages/decodeMessage.ts";
import { fieldsOf } from "../../src/messages/messageDefinitions.ts";
import { openRecording } from "../../src/recording/read/openRecording.ts";
import { dataPath, describeWithData } from "../support/sharedData.ts";
import { temporaryPaths } from "../support/temporaryFolder.ts";
import { writeBags } from "./writeBags.ts";

const START = 1_700_000_000_000_000_001n;
const COUNT = 3000;
const TWIST = "geometry_msgs/msg/Twist";
const MESSAGES = Array.from({ length: COUNT }, (_, i) => ({
  topic: i % 3 === 0 ? "/a" : "/b",
  type: TWIST,
  time: START + BigInt(i) * 1_000_000n,
  message: { linear: { x: i, y: Math.sin(i) } },
}));
const FORMATS = {
  sqlite3: { storage: "sqlite3" },
  "sqlite3-file": { storage: "sqlite3", compression: "file" },
  "sqlite3-message": { storage: "sqlite3", compression: "message" },
  mcap: { storage: "mcap" },
  "mcap-file": { storage: "mcap", compression: "file" },
  "mcap-message": { storage: "mcap", compression: "message" },
  "mcap-storage": { storage: "mcap", compression: "storage" },
  "lz4.mcap": { chunks: "lz4" },
  "zstd.mcap": { chunks: "zstd" },
  "unchunked.mcap": { chunks: "unchunked" },
};

const scratch = temporaryPaths();
const getBagFile = (name) =>
  name.endsWith(".mcap")
    ? scratch(name)
    : scratch(
        name,
        readdirSync(scratch(name)).find((f) => f !== "metadata.yaml"),
      );
const readMessages = (location, isSelected = (channel) => channel.type === TWIST) =>
  [...new Bag(location).messages(isSelected)].map(({ time, data }) => `${time} ${decodeMessage(TWIST, data).linear.x}`);
const expected = (messages = MESSAGES) => messages.map(({ time, message }) => `${time} ${message.linear.x}`);

function saveFile(name, bytes) {
  writeFileSync(scratch(name), bytes);
  return scratch(name);
}

function copyBag(name, copy) {
  cpSync(scratch(name), scratch(copy), { recursive: true });
  return scratch(copy);
}

beforeAll(() => {
  mkdirSync(scratch("split"));
  const byTopic = MESSAGES.toSorted((a, b) => a.topic.localeCompare(b.topic));
  const overlapping = (part) => MESSAGES.filter((_, i) => Math.floor((i + (i % 2) * 99) / 260) === part);
  writeBags([
    ...Object.entries(FORMATS).map(([name, format]) => ({ path: scratch(name), messages: MESSAGES, ...format })),
    { path: scratch("by-topic.mcap"), messages: byTopic, chunks: "zstd" },
    { path: scratch("by-topic"), messages: byTopic, storage: "sqlite3" },
    ...Array.from({ length: 12 }, (_, part) => ({
      path: scratch("split", `part_${11 - part}.mcap`),
      messages: overlapping(part),
      chunks: "lz4",
    })),
  ]);
});

describe.each(Object.keys(FORMATS))("%s", (name) => {
  test("reads whole, to the nanosecond, and by topic", () => {
    const bag = new Bag(scratch(name));
    expect(bag).toMatchObject({ messageCount: COUNT, start: START, end: MESSAGES.at(-1).time, warnings: [] });
    expect(bag.topics.map(({ topic, messages }) => [topic, messages])).toEqual([
      ["/a", 1000],
      ["/b", 2000],
    ]);
    expect(readMessages(scratch(name))).toEqual(expected());
    expect(readMessages(getBagFile(name), ({ topic }) => topic === "/a")).toEqual(
      expected(MESSAGES.filter(({ topic }) => topic === "/a")),
    );
  });

  test("cut short, it gives what is whole and says so", () => {
    const bytes = readFileSync(getBagFile(name));
    for (const length of [0, 5, 60]) {
      expect(() => new Bag(saveFile("cut", bytes.subarray(0, length)))).toThrow(/cut: the file is cut short/);
    }
    const cut = saveFile("cut", bytes.subarray(0, Math.floor(bytes.length * 0.9)));
    expect(new Bag(cut).warnings).toEqual([expect.stringMatching(/cut short.*What is whole was read/)]);
    const read = readMessages(cut);
    expect(read.length).toBeGreaterThan(COUNT / 4);
    expect(read).toEqual(expected().slice(0, read.length));
  });

  test("with bytes overwritten, it reads or is refused by name", async () => {
    const bytes = readFileSync(getBagFile(name));
    const offset = fc.oneof(fc.nat(200), fc.nat(bytes.length - 9));
    let refused = 0;
    await fc.assert(
      fc.property(offset, fc.uint8Array({ minLength: 8, maxLength: 8 }), (at, noise) => {
        const corrupt = Buffer.from(bytes);
        corrupt.set(noise, at);
        try {
          Array.from(new Bag(saveFile("corrupt", corrupt)).messages(() => true));
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
          expect(error.message).toContain(scratch("corrupt"));
          refused++;
        }
      }),
      { seed: 2, numRuns: 25 },
    );
    expect(refused).toBeGreaterThan(0);
  });
});

test.each(["by-topic.mcap", "by-topic", "split"])("puts %s in time order", (name) => {
  expect(readMessages(scratch(name))).toEqual(expected());
});

test("reads a read-only directory, and leaves nothing in it", () => {
  const directory = copyBag("sqlite3", "read-only");
  const before = readdirSync(directory);
  chmodSync(directory, 0o555);
  const messages = new Bag(directory).messages(() => true);
  messages.next();
  const during = readdirSync(directory);
  messages.return();
  chmodSync(directory, 0o755);
  expect(during).toEqual(before);
});

test("reads the write-ahead log that a killed recorder leaves", () => {
  const live = `${copyBag("sqlite3", "live")}/sqlite3.db3`;
  const database = new DatabaseSync(live);
  database.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL");
  database.exec("INSERT INTO messages (topic_id, timestamp, data) SELECT topic_id, 7, data FROM messages LIMIT 5");
  const killed = copyBag("live", "killed");
  database.close();
  const readFiles = (directory) =>
    readdirSync(directory).map((name) => [name, readFileSync(`${directory}/${name}`, "hex")]);
  const before = [killed, scratch("live")].map(readFiles);
  expect(new Bag(killed).messageCount).toBe(COUNT + 5);
  expect(new Bag(live).messageCount).toBe(COUNT + 5);
  expect([killed, scratch("live")].map(readFiles)).toEqual(before);
});

test("reads a database whose path has URI metacharacters", () => {
  expect(readMessages(copyBag("sqlite3", "run #2 at 50%41?"))).toEqual(expected());
});

describe("a zstd file", () => {
  test("may have several frames", () => {
    const bytes = readFileSync(getBagFile("mcap"));
    const frames = [bytes.subarray(0, 1000), bytes.subarray(1000)].map((part) => zstdCompressSync(part));
    expect(readMessages(saveFile("frames.mcap.zstd", Buffer.concat(frames)))).toEqual(expected());
  });

  test("is rejected if its checksum does not match", () => {
    const bytes = zstdCompressSync(readFileSync(getBagFile("sqlite3")), {
      params: { [constants.ZSTD_c_checksumFlag]: 1 },
    });
    bytes[bytes.length - 1] ^= 1;
    expect(() => new Bag(saveFile("checksum.db3.zstd", bytes))).toThrow(/corrupt.*checksum/);
  });

  test("is rejected if it needs a dictionary", () => {
    const frame = Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 1, 0, 7, 1, 0, 0);
    expect(() => new Bag(saveFile("dictionary.zstd", frame))).toThrow(/zstd dictionary/);
  });
});

describe("metadata", () => {
  test("may be missing, unreadable or the path given", () => {
    const directory = copyBag("sqlite3-message", "no-metadata");
    expect(readMessages(`${directory}/metadata.yaml`)).toEqual(expected());
    writeFileSync(`${directory}/metadata.yaml`, "rosbag2_bagfile_information: [");
    expect(new Bag(directory).warnings).toEqual([expect.stringContaining("damaged or too large")]);
    rmSync(`${directory}/metadata.yaml`);
    expect(new Bag(directory).warnings).toEqual([expect.stringContaining("recorder is killed")]);
    expect(readMessages(directory)).toEqual(expected());
  });

  test("may name a file that was renamed, and miscount", () => {
    const directory = copyBag("mcap", "renamed");
    renameSync(`${directory}/mcap.mcap`, `${directory}/flight.mcap`);
    const metadata = readFileSync(`${directory}/metadata.yaml`, "utf8");
    writeFileSync(`${directory}/metadata.yaml`, metadata.replaceAll("message_count: 3000", "message_count: 9"));
    expect(new Bag(directory).warnings).toEqual(["The metadata counts 9 messages, but the bag holds 3000."]);
  });

  test("shows that a part is missing", () => {
    const directory = copyBag("mcap", "part-missing");
    const metadata = "rosbag2_bagfile_information: { relative_file_paths: [old/mcap.mcap, old/mcap_1.mcap] }";
    writeFileSync(`${directory}/metadata.yaml`, metadata);
    expect(new Bag(directory)).toMatchObject({
      messageCount: COUNT,
      warnings: [expect.stringMatching(/cut short: mcap_1.mcap/)],
    });
  });

  test("a decompressed copy, or a stray file, is not counted twice", () => {
    const directory = copyBag("mcap-file", "played");
    cpSync(getBagFile("mcap"), `${directory}/mcap-file.mcap`);
    cpSync(getBagFile("mcap"), `${directory}/copy.mcap`);
    expect(new Bag(directory)).toMatchObject({ messageCount: COUNT, warnings: [expect.stringContaining("copy.mcap")] });
  });
});

describe("decompressed size", () => {
  const block = (type, size, isLast = false) => {
    const header = Buffer.alloc(3);
    header.writeUIntLE((size << 3) | (type << 1) | Number(isLast), 0, 3);
    return header;
  };
  const frameHeader = (windowLog) => Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0, (windowLog - 10) << 3);

  test("a small file that would grow to 8 GiB is refused", () => {
    const start = Buffer.from("\x89MCAP0\r\n\x09\xff\xff\xff\xff\xff\0\0\0", "latin1");
    const zeros = Array.from({ length: 2 ** 16 }, () => [block(1, 2 ** 17), Buffer.of(0)]).flat();
    const file = saveFile("bomb.zstd", Buffer.concat([frameHeader(17), block(0, start.length), start, ...zeros]));
    expect(() => new Bag(file)).toThrow(/decompressed size is past the limit/);
  });

  test("a zstd window of 1 GiB is refused", () => {
    const file = saveFile("window.zstd", Buffer.concat([frameHeader(30), block(0, 0, true)]));
    expect(() => new Bag(file)).toThrow(/limit of 256 MiB/);
  });

  test.each(["lz4", "zstd"])("a %s chunk that declares 1 TiB is refused", (compression) => {
    const bytes = readFileSync(scratch(`${compression}.mcap`));
    bytes.writeBigUInt64LE(2n ** 40n, bytes.indexOf(`\0\0\0${compression}`) - 13);
    expect(() => new Bag(saveFile("huge.mcap", bytes))).toThrow(/limit of 256 MiB/);
  });
});

test.each([
  ["nothing", () => scratch("absent"), /no such file or folder/],
  ["a folder of bags", () => scratch("outer"), /not a bag.*Did you mean .*inner/],
  ["a ROS 1 bag", () => saveFile("old.bag", "#ROSBAG V2.0\n and so on"), /ROS 1 bag/],
  ["text under a bag's name", () => saveFile("pointer.mcap", "version 1 of something else"), /corrupt/],
  ["a spreadsheet", () => saveFile("log.xlsx", "PK"), /save a spreadsheet as CSV/],
])("explains %s", (_, location, message) => {
  copyBag("mcap", "outer/inner");
  expect(() => openRecording(location())).toThrow(message);
});

describeWithData("public bags", () => {
  test.each([
    ["crazyflie_humble_db3", 14090, 1713472768537270981n, 14090 - 29],
    ["crazyflie_mocap_v4_db3", 4250, 1694806932308099836n, 4250],
    ["neato_square_humble_db3", 2091, 1726965761464204563n, 2091 - 194 - 194],
    ["nav2_twist_rolling_mcap_zstd", 693, 1760908698048734123n, 462],
    ["twist_stamped_mcap", 100, 1730467949002414654n, 100],
    ["split_v4_db3", 6074, 1000n, 6074],
  ])("%s holds %d messages", (name, messageCount, start, decodable) => {
    const bag = new Bag(dataPath("bags", name));
    const warnings = name === "twist_stamped_mcap" ? [expect.stringContaining("metadata.yaml is missing")] : [];
    expect(bag).toMatchObject({ messageCount, start, warnings });
    const all = [...bag.messages(() => true)];
    expect(all).toHaveLength(messageCount);
    expect(all.every(({ time }, i) => i === 0 || time >= all[i - 1].time)).toBe(true);
    const known = all.filter(({ channel }) => fieldsOf(channel.type) !== undefined);
    expect(known.map(({ channel, data }) => decodeMessage(channel.type, data))).toHaveLength(decodable);
  });
});
