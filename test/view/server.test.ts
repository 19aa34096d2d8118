import { once } from "node:events";
import { request } from "node:http";
import os from "node:os";
import { WebSocket } from "ws";
import { Feed } from "../../src/cli/view/Feed.ts";
import { isOwnRequest } from "../../src/cli/view/isOwnRequest.ts";
import { PageServer } from "../../src/cli/view/PageServer.ts";

const STICKS = { kind: "sticks", axes: [1, 0, -0.5] };
const LET_GO = { kind: "sticks", axes: [0, 0, 0] };
const servers = [];
afterEach(() => servers.splice(0).forEach((server) => server.close()));

async function serve({ takesOrders = true } = {}) {
  const [feed, orders] = [new Feed(), []];
  const obey = takesOrders ? (order) => orders.push(order) : undefined;
  servers.push(new PageServer({ page: "the page", feed, obey }, "127.0.0.1"));
  const { origin, host, port } = new URL(await servers.at(-1).listen(0));
  const socket = (options = { origin }, route = "/live") => new WebSocket(`ws://${host}${route}`, options);
  const opened = async () => {
    const made = socket();
    await once(made, "open");
    return made;
  };
  const ask = async (options) => (await once(request(origin, options).end(), "response"))[0].resume();
  return { feed, orders, origin, port, socket, opened, ask };
}

async function until(isDone) {
  while (!isDone()) await new Promise((resolve) => setTimeout(resolve, 5));
}

describe("the page's server", () => {
  it("serves its one page, which no other site may frame", async () => {
    const { ask, origin } = await serve();
    const { statusCode, headers } = await ask({});
    expect(origin).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    expect([statusCode, headers["content-security-policy"]]).toEqual([200, "frame-ancestors 'none'"]);
    expect((await ask({ path: "/../package.json" })).statusCode).toBe(404);
    expect((await ask({ method: "POST" })).statusCode).toBe(405);
  });

  it("refuses another origin and a foreign Host, for the page and for its WebSocket", async () => {
    const { ask, socket, origin, port } = await serve();
    const foreign = `other.example:${port}`;
    for (const headers of [
      { Origin: "http://other.example" },
      { Origin: "null" },
      { Origin: "http://127.0.0.1" },
      { Origin: origin, Host: foreign },
      { Origin: `http://${foreign}`, Host: foreign },
    ]) {
      expect((await ask({ headers })).statusCode).toBe(403);
      await expect(once(socket({ headers }), "open")).rejects.toThrow("403");
    }
    await expect(once(socket({}), "open")).rejects.toThrow("403");
    await expect(once(socket({ origin }, "/other"), "open")).rejects.toThrow("404");
  });

  it.each([
    ["127.0.0.1", "localhost:9000", true],
    ["127.0.0.1", "[::1]:9000", true],
    ["127.0.0.1", "192.0.2.1", false],
    ["127.0.0.1", "127.0.0.1.other.example", false],
    ["127.0.0.1", "other.example@localhost", false],
    ["127.0.0.1", undefined, false],
    ["0.0.0.0", "192.0.2.1:9000", true],
    ["0.0.0.0", `${os.hostname()}.local:9000`, true],
    ["0.0.0.0", "other.example:9000", false],
    ["robot.example", "Robot.example:9000", true],
  ])("on %s, takes the Host %s for its own: %s", (listening, host, isOwn) => {
    expect(isOwnRequest({ host }, listening)).toBe(isOwn);
  });

  it("names a port that is taken", async () => {
    const { port } = await serve();
    await expect(new PageServer({ page: "" }, "127.0.0.1").listen(Number(port))).rejects.toThrow(/EADDRINUSE.*--port/);
  });

  it("lets go of the sticks when the page that held them goes, and not when another does", async () => {
    const { opened, orders } = await serve();
    const [pilot, onlooker] = [await opened(), await opened()];
    pilot.send(JSON.stringify(STICKS));
    await until(() => orders.length === 1);
    onlooker.close();
    await once(onlooker, "close");
    expect(orders).toEqual([STICKS]);
    pilot.terminate();
    await until(() => orders.length === 2);
    expect(orders).toEqual([STICKS, LET_GO]);
  });

  it.each([
    ["not JSON", 1008],
    ["null", 1008],
    ['{"kind":"sticks","axes":[2,0,0]}', 1008],
    ['{"kind":"sticks","axes":[1e999,0,0]}', 1008],
    ['{"kind":"sticks","axes":[0,0]}', 1008],
    ['{"kind":"delta","delta":0.5}', 1008],
    ['{"kind":"restart","topic":"cmd_vel"}', 1008],
    [`{"kind":"restart"}${" ".repeat(600)}`, 1009],
  ])("hangs up on bad order %#, and takes nothing after it", async (text, code) => {
    const { opened, orders } = await serve();
    const socket = await opened();
    socket.send(text);
    socket.send(JSON.stringify(STICKS));
    expect([(await once(socket, "close"))[0], orders]).toEqual([code, []]);
  });

  it("hangs up on a flood, and lets go", async () => {
    const { opened, orders } = await serve();
    const socket = await opened();
    for (let i = 0; i < 3000; i++) socket.send(JSON.stringify(STICKS));
    expect(String((await once(socket, "close"))[1])).toBe("Too many orders.");
    expect(orders.at(-1)).toEqual(LET_GO);
  });

  it("takes no order for a robot that is only watched", async () => {
    const socket = await (await serve({ takesOrders: false })).opened();
    socket.send(JSON.stringify(STICKS));
    expect(String((await once(socket, "close"))[1])).toBe("This page only watches.");
  });
});

describe("the feed", () => {
  const reader = (heard = []) => ({ heard, bufferedAmount: 0, send: (text) => heard.push(JSON.parse(text)) });
  const at = (time) => ({ update: { robots: [{ name: "", frames: [{ time }], sights: [{ time }] }] } });

  it("drops the frames of a slow page, but not its scene or controls, and no other page's", () => {
    const [feed, slow, quick] = [new Feed(), reader(), reader()];
    [slow, quick].forEach((each) => feed.join(each));
    slow.bufferedAmount = 1e6;
    feed.add({ update: { scene: { radius: 1 } }, controls: { phase: "crashed" } });
    feed.add(at(1));
    expect([slow.heard.length, quick.heard.length]).toEqual([0, 2]);
    slow.bufferedAmount = 0;
    feed.add();
    expect(slow.heard).toEqual([{ update: { scene: { radius: 1 }, robots: [] }, controls: { phase: "crashed" } }]);
    expect(quick.heard).toHaveLength(2);
  });

  it("gives a late page a bounded history, of the present run only", () => {
    const [feed, late, later] = [new Feed(), reader(), reader()];
    for (let time = 1; time <= 2000; time++) feed.add(at(time));
    feed.join(late);
    const { frames, sights } = late.heard[0].update.robots[0];
    expect([frames.length, sights.length, frames.at(-1).time]).toEqual([1500, 240, 2000]);
    feed.add(at(0));
    feed.join(later);
    expect(later.heard).toEqual([at(0)]);
  });
});
