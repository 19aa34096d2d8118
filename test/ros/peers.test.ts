import { diagonal, header, inNamespace, launch, ON_SIM_TIME, simulatedTime } from "./support/nodes.ts";
import { eventually, RclpyClient } from "./support/RclpyClient.ts";

const parameters = {
  model: { type: "drone", radius: 0.1, input_min: -2, input_max: 2 },
  peers: { topics: ["/a/belief", "/b/belief"] },
};
const client = new RclpyClient();
for (const node of ["safety_filter", "markers"]) launch(node, parameters, ...inNamespace("/a"), ...ON_SIM_TIME);

test("a peer is reported, drawn, and told whether it may count on us", async () => {
  const time = await simulatedTime(client);
  const [ours, theirs] = [
    await client.advertise("belief_cbf/Belief", "/a/belief"),
    await client.advertise("belief_cbf/Belief", "/b/belief"),
  ];
  const theirWord = await client.advertise("std_msgs/Header", "/b/belief/guarded");
  const flight = await client.advertise("belief_cbf/FlightStatus", "/a/flight_status", { latched: true });
  const ourWords = await client.subscribe("std_msgs/Header", "/a/belief/guarded", { best_effort: true });
  const diagnostics = await client.subscribe("diagnostic_msgs/DiagnosticArray", "/diagnostics");
  const pictures = await client.subscribe("visualization_msgs/MarkerArray", "/a/markers");
  const peer = { isHeard: false, isGuarded: false };
  const belief = (x) => ({
    header: header(time.now, "world"),
    state_names: ["x", "y", "z", "vx", "vy", "vz"],
    mean: [x, 0, 1, 0, 0, 0],
    covariance: diagonal(Array(6).fill(1e-4)),
  });
  const until = (check) =>
    eventually(async () => {
      await time.advance(0.05);
      await ours.publish(belief(0));
      if (peer.isGuarded) await theirWord.publish(header(time.now, "world"));
      if (peer.isHeard) await theirs.publish(belief(2));
      check();
    });
  const reports = () => diagnostics.flatMap(({ status }) => status).filter(({ name }) => name.endsWith("peer b"));
  const reported = (text) => until(() => expect(reports().at(-1).message).toMatch(text));
  const drawn = (layer) =>
    until(() =>
      expect(pictures.at(-1).markers.find(({ ns, action }) => ns === layer && !action).pose.position.x).toBe(2),
    );
  const sinceOurWord = () => time.now - ourWords.at(-1).stamp.sec - ourWords.at(-1).stamp.nanosec / 1e9;
  const vouches = () => until(() => expect(sinceOurWord()).toBeLessThan(0.2));
  const fallsQuiet = () => until(() => expect(sinceOurWord()).toBeGreaterThan(1));

  await reported("The peer b was never heard on /b/belief");
  expect(ourWords).toEqual([]);
  peer.isHeard = peer.isGuarded = true;
  await reported("It does half of the avoiding");
  await drawn("peers");
  await vouches();

  await client.call("std_srvs/srv/SetBool", "/a/safety_filter/pause", { data: true });
  await fallsQuiet();
  await client.call("std_srvs/srv/SetBool", "/a/safety_filter/pause", { data: false });
  await vouches();
  await flight.publish({ state: "landing" });
  await fallsQuiet();

  peer.isGuarded = false;
  await reported("No filter guards it now");
  peer.isHeard = false;
  await reported("The peer b is silent");
  await drawn("silent_peers");
});
