import type { ChildProcess } from "node:child_process";
import type { Controls, Order } from "../../report/player/live.ts";
import type { News } from "../../ros/view/tell.ts";
import { type Cast, LiveRun } from "../fly/LiveRun.ts";
import type { Feed } from "./Feed.ts";

/** s allowed for each robot to get going. */
const ALLOWED_START = 120;

/** The nodes of a simulated robot that a page may drive. */
export interface Stage {
  cast: Cast;
  robots: number;
  argumentsOf?: (node: string) => string[];
}

/** One go with a simulated robot, from the start of its nodes until it crashes, lands or is started again. */
export class Sandbox extends LiveRun<News> {
  readonly cast: Cast;
  readonly #stage: Stage;
  readonly #feed: Feed;
  #cockpit: ChildProcess | undefined;
  #phase: Controls["phase"] = "starting";
  /** For when the filter can hear them. */
  #firstOrders: readonly Order[];

  constructor(stage: Stage, feed: Feed, firstOrders: readonly Order[]) {
    super();
    this.cast = stage.cast;
    this.#stage = stage;
    this.#feed = feed;
    this.#firstOrders = firstOrders;
  }

  override argumentsOf(node: string): string[] {
    return this.#stage.argumentsOf?.(node) ?? [];
  }

  override meet(observer: ChildProcess): void {
    this.#cockpit = observer;
  }

  obey(order: Order): void {
    if (order.kind === "restart") this.end();
    // An order that cannot be sent is for a node that has died, and that is reported.
    else if (!this.hasEnded && this.#phase !== "starting") this.#cockpit?.send(order, () => undefined);
  }

  add(news: News): void {
    this.#feed.add(news);
    if (!news.controls || news.controls.phase === this.#phase) return;
    const { phase, note } = news.controls;
    this.#phase = phase;
    for (const order of this.#firstOrders) this.obey(order);
    this.#firstOrders = [];
    if (phase === "running") console.log("Under way. Take the controls on the page.");
    if (phase !== "crashed" && phase !== "landed") return;
    console.log(`The robot has ${phase}. ${note} Start again on the page.`);
    this.end();
  }

  checkTime(seconds: number): void {
    const allowed = ALLOWED_START * this.#stage.robots;
    if (this.#phase !== "starting" || seconds <= allowed) return;
    this.fail(`The robot did not get going within ${allowed} s. ${this.lastRefusal}`.trim());
  }
}
