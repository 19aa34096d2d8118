import { buildRobot } from "../../src/config/buildRobot.ts";
import { peerFeeds } from "../../src/messages/PeerFeed.ts";
import { toHeader, toStamp } from "../../src/messages/stamps.ts";
import { MonotonicClock } from "../../src/pipeline/MonotonicClock.ts";
import { shipped } from "../crazyflie/rehearse.ts";

const STATES = ["x", "y", "z", "vx", "vy", "vz"];
const COVARIANCE = STATES.flatMap((_, i) => STATES.map((_, j) => (i === j ? 1e-4 : 0)));
const belief = (stamp, changes = {}) => ({
  header: toHeader(stamp, "world"),
  state_names: STATES,
  mean: [1, 0, 1, 0, 0, 0],
  covariance: COVARIANCE,
  last_measurement: toStamp(stamp),
  ...changes,
});

function listen() {
  const robot = buildRobot(shipped("mocap", "peers.topics=[/a/belief, /b/belief]", "peers.unfiltered=[/cart/state]"));
  const warnings = [];
  const resolve = (topic) => (topic.startsWith("/") ? topic : `/a/${topic}`);
  const feeds = peerFeeds(robot, { resolve, clock: new MonotonicClock(), warn: (_, text) => warnings.push(text) });
  const others = (now) => robot.supervisor.enablePeers(robot.parameters.peers).listPeers(now, undefined);
  return { feeds, feed: feeds[0], warnings, others };
}

test("a robot is not its own peer, and one without a filter has no word to give", () => {
  expect(listen().feeds.map(({ name, guardedTopic }) => [name, guardedTopic])).toEqual([
    ["b", "/b/belief/guarded"],
    ["/cart/state", undefined],
  ]);
});

test("a peer shares the avoiding only while its filter keeps saying so", () => {
  const { feed } = listen();
  const sharesAt = (time) => (feed.hear(belief(time), time + 0.05), feed.isGuarded);
  expect(sharesAt(100)).toBe(false);
  feed.hearGuarded(toHeader(100, "world"));
  expect([sharesAt(100.2), sharesAt(100.3)]).toEqual([true, false]);
});

test.each([-3600, -0.3, 0, 0.2, 3600])("a clock that is %d s ahead hides no age", (skew) => {
  const { feed, others } = listen();
  // The link slows from 50 ms to 400 ms.
  for (let i = 0; i < 35; i++) {
    const [sent, delay] = [10_000 + 0.02 * i, 0.05 + 0.01 * i];
    feed.hear(belief(sent + skew), sent + delay);
    const [{ age }] = others(sent + delay);
    expect(age).toBeGreaterThan(delay - 1e-6);
    if (skew >= 0) expect(age).toBeLessThan(delay + 0.11);
  }
});

test("a peer whose clock is put right is fresh again within seconds", () => {
  const { feed, others } = listen();
  feed.hear(belief(160), 100);
  for (let time = 100.1; time < 103; time += 0.1) feed.hear(belief(time), time);
  expect(others(103)[0].isSilent).toBe(false);
});

test.each([
  [{ header: toHeader(101, "odom") }, 'it is in frame "odom"'],
  [{ header: toHeader(0, "world") }, "it has no stamp"],
  [{ state_names: ["a", "b", "c", "d", "e", "f"] }, '"x"'],
  [{ mean: [NaN, 0, 1, 0, 0, 0] }, "finite"],
])("a bad belief is refused, and the last good one ages: %#", (changes, cause) => {
  const { feed, others, warnings } = listen();
  feed.hear(belief(100), 100);
  feed.hear(belief(101, changes), 101);
  expect(warnings).toEqual([expect.stringContaining(cause)]);
  expect(others(101)).toMatchObject([{ name: "b", position: [1, 0, 1], isSilent: true }]);
});
