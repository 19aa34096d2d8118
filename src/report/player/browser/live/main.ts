import type { Order, Tidings } from "../../live.ts";
import { addStyle, element, setText } from "../dom.ts";
import { start } from "../start.ts";
import { ControlPanel } from "./ControlPanel.ts";
import { LIVE_STYLE } from "./style.ts";

/** ms. */
const WAIT = { toReconnect: 1000, forFrames: 1500 };

const player = start({ isLive: true });
const notice = element("p", { class: "notice", role: "status" });
addStyle(LIVE_STYLE);
player.panel.append(notice);
let socket = connect();
let panel: ControlPanel | undefined;
let heardAt = -Infinity;

function connect(): WebSocket {
  const opened = new WebSocket(`ws://${location.host}/live`);
  opened.addEventListener("message", ({ data }: MessageEvent<string>) => {
    const { update, controls } = JSON.parse(data) as Tidings;
    if (update) player.append(update);
    if (update?.robots?.length) heardAt = performance.now();
    if (controls) (panel ??= new ControlPanel(player, send)).show(controls);
  });
  opened.addEventListener("close", () => setTimeout(() => (socket = connect()), WAIT.toReconnect));
  return opened;
}

/** Orders that would queue are dropped, since old sticks are worse than none. */
function send(order: Order): void {
  const isStale = order.kind === "sticks" && socket.bufferedAmount > 0;
  if (socket.readyState === WebSocket.OPEN && !isStale) socket.send(JSON.stringify(order));
}

/** A picture that has stopped must not pass for a robot that has. */
function trouble(): string {
  if (socket.readyState !== WebSocket.OPEN) return "Not connected. Is bcbf still running?";
  if (panel && !panel.isRunning) return "";
  if (heardAt === -Infinity) return "Waiting for the filter.";
  const silence = performance.now() - heardAt;
  return silence > WAIT.forFrames ? `Nothing from the filter for ${(silence / 1000).toFixed(0)} s.` : "";
}

setInterval(() => {
  setText(notice, trouble());
}, 250);
