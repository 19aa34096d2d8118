import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import os from "node:os";
import type { Duplex } from "node:stream";
import { type WebSocket, WebSocketServer } from "ws";
import { InputError, messageOf } from "../../input/InputError.ts";
import type { Order } from "../../report/player/live.ts";
import type { Feed } from "./Feed.ts";
import { isOwnRequest } from "./isOwnRequest.ts";
import { readOrder } from "./readOrder.ts";

const MOST = { connections: 64, pages: 16, orderBytes: 512, ordersInBeat: 300 };
/** ms. */
const BEAT = 1000;
/** ms of silence after which the system asks whether a page's computer is still there. */
const KEEP_ALIVE = 10_000;
const POLICY_VIOLATION = 1008;
const HEADERS = {
  "Cache-Control": "no-store",
  "Content-Security-Policy": "frame-ancestors 'none'",
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
};

export interface Site {
  page: string;
  /** Without it there is only the page. */
  feed?: Feed;
  /** Without it the server takes no orders, and hangs up on whoever sends one. */
  obey?: (order: Order) => void;
}

/** Serves one page at `/`, and its WebSocket at `/live`. It reads no file, and answers no other site's page. */
export class PageServer {
  readonly #site: Site;
  readonly #host: string;
  readonly #http: Server;
  readonly #sockets = new WebSocketServer({ noServer: true, maxPayload: MOST.orderBytes, autoPong: false });
  readonly #ordersInBeat = new Map<WebSocket, number>();
  #beat: NodeJS.Timeout | undefined;
  /** Whose sticks count. */
  #pilot: WebSocket | undefined;

  constructor(site: Site, host: string) {
    this.#site = site;
    this.#host = host;
    this.#http = createServer({ keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE }, this.#answer.bind(this));
    this.#http.maxConnections = MOST.connections;
    this.#http.on("upgrade", this.#upgrade.bind(this));
  }

  /** Port 0 is any that is free. Gives the page's address. */
  async listen(port: number): Promise<string> {
    try {
      await once(this.#http.listen(port, this.#host), "listening");
    } catch (error) {
      throw new InputError(`Cannot serve the page: ${messageOf(error)}. Check --host and --port.`);
    }
    this.#beat = setInterval(() => {
      this.#ordersInBeat.clear();
      this.#site.feed?.add();
    }, BEAT);
    const host = ["0.0.0.0", "::"].includes(this.#host) ? os.hostname() : this.#host;
    return `http://${isIPv6(host) ? `[${host}]` : host}:${(this.#http.address() as AddressInfo).port}/`;
  }

  close(): void {
    clearInterval(this.#beat);
    for (const socket of this.#sockets.clients) socket.terminate();
    this.#http.close();
    this.#http.closeAllConnections();
  }

  #answer({ headers, method = "", url = "" }: IncomingMessage, response: ServerResponse): void {
    const send = (status: number, type: string, body: string) => {
      response.writeHead(status, { ...HEADERS, "Content-Type": `text/${type}; charset=utf-8` }).end(body);
    };
    if (!isOwnRequest(headers, this.#host)) send(403, "plain", "Open the address that bcbf printed.\n");
    else if (!["GET", "HEAD"].includes(method)) send(405, "plain", "The page can only be read.\n");
    else if (url.split("?")[0] !== "/") send(404, "plain", "The only page is /.\n");
    else send(200, "html", this.#site.page);
  }

  #upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const { feed } = this.#site;
    const refuse = (status: string) => {
      socket.on("error", () => socket.destroy());
      socket.end(`HTTP/1.1 ${status}\r\nConnection: close\r\n\r\n`, () => socket.destroy());
    };
    // A browser always names the page that opens a WebSocket.
    if (request.headers.origin === undefined || !isOwnRequest(request.headers, this.#host)) refuse("403 Forbidden");
    else if (!feed || request.url !== "/live") refuse("404 Not Found");
    else if (this.#sockets.clients.size >= MOST.pages) refuse("503 Service Unavailable");
    else this.#sockets.handleUpgrade(request, socket, head, this.#welcome.bind(this, feed));
  }

  #welcome(feed: Feed, socket: WebSocket): void {
    const leave = () => {
      feed.leave(socket);
      if (this.#pilot !== socket) return;
      this.#pilot = undefined;
      this.#site.obey?.({ kind: "sticks", axes: [0, 0, 0] });
    };
    socket.on("close", leave).on("error", leave);
    socket.on("message", (bytes: Buffer) => {
      const refusal = socket.readyState === socket.OPEN ? this.#take(socket, bytes.toString()) : undefined;
      if (refusal === undefined) return;
      socket.close(POLICY_VIOLATION, refusal);
      leave();
    });
    feed.join(socket);
  }

  /** Gives the reason if it refuses. */
  #take(socket: WebSocket, text: string): string | undefined {
    const { obey } = this.#site;
    if (!obey) return "This page only watches.";
    const count = (this.#ordersInBeat.get(socket) ?? 0) + 1;
    this.#ordersInBeat.set(socket, count);
    if (count > MOST.ordersInBeat) return "Too many orders.";
    const order = readOrder(text);
    if (!order) return "That is not an order.";
    if (order.kind === "sticks") this.#pilot = socket;
    else if (order.kind === "hand_back" || order.kind === "restart") this.#pilot = undefined;
    obey(order);
    return undefined;
  }
}
