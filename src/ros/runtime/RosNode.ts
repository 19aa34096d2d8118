import { setTimeout as delay } from "node:timers/promises";
import type { Robot } from "../../config/buildRobot.ts";
import type { Parameters } from "../../config/Parameters.ts";
import { InputError } from "../../input/InputError.ts";
import { CdrReader } from "../../messages/cdr/CdrReader.ts";
import { decodeMessage } from "../../messages/decodeMessage.ts";
import { fieldsOf } from "../../messages/messageDefinitions.ts";
import { Clock } from "./Clock.ts";
import { type Diagnosis, Diagnostics } from "./Diagnostics.ts";
import { Log } from "./Log.ts";
import { type ApplyChanges, ParameterServer } from "./ParameterServer.ts";
import type { RclNode, Rclnodejs } from "./rcl.ts";
import {
  type Publisher,
  type PublisherOptions,
  type Subscription,
  type SubscriptionOptions,
  Topics,
} from "./Topics.ts";

const SURVEY_MS = 1000;
/** `ros2 launch` kills a node ten seconds after asking it to stop. */
const LAST_ACT_MS = 9000;
/** Nothing acknowledges a best-effort message, so give the last one time to leave. */
const LINGER_MS = 50;

export interface Client<Request, Response> {
  readonly available: boolean;
  /** The request leaves before this returns. Rejects if no answer comes in time, by this computer's clock. */
  call(request: Request, timeoutSeconds?: number): Promise<Response>;
}

export interface RosNodeOptions {
  name: string;
  robot: Robot;
  useSimTime: boolean;
  /** It has no diagnostics and no parameter services, and refuses to publish, serve or call. */
  onlyListens?: boolean;
}

/** What each of our nodes is written on. `runNode` makes it. */
export class RosNode {
  /** As validation built it. */
  readonly robot: Robot;
  readonly parameters: Parameters;
  readonly name: string;
  readonly namespace: string;
  readonly fullName: string;
  readonly log: Log;
  readonly clock: Clock;
  readonly #rcl: Rclnodejs;
  readonly #node: RclNode;
  readonly #topics: Topics;
  readonly #onlyListens: boolean;
  readonly #diagnostics: Diagnostics | undefined;
  readonly #parameterServer: ParameterServer | undefined;
  readonly #lastActs: (() => void | Promise<void>)[] = [];
  #survey: NodeJS.Timeout | undefined;
  #phase: "running" | "last act" | "closed" = "running";

  constructor(rcl: Rclnodejs, { name, robot, useSimTime, onlyListens = false }: RosNodeOptions) {
    this.#onlyListens = onlyListens;
    this.#rcl = rcl;
    this.#node = new rcl.Node(name, "", undefined, { startParameterServices: false });
    this.robot = robot;
    this.parameters = robot.parameters;
    this.name = this.#node.name();
    this.namespace = this.#node.namespace();
    this.fullName = this.#node.getFullyQualifiedName();
    this.log = new Log(this.#node.getLogger());
    this.#topics = new Topics(rcl, this.#node, this.log);
    this.clock = this.#makeClock(useSimTime);
    if (onlyListens) return;
    this.#diagnostics = new Diagnostics(this);
    this.#parameterServer = new ParameterServer(this, name);
    this.diagnose("inputs", () => this.#diagnoseInputs());
  }

  /** A topic's full name, after remapping. */
  resolve(topic: string): string {
    return this.#node.resolveTopicName(topic);
  }

  /** Reliable, unless the options say otherwise. */
  publisher<Message extends object>(type: string, topic: string, options: PublisherOptions = {}): Publisher<Message> {
    this.#checkMaySpeak(topic);
    return this.#topics.publisher(type, topic, options);
  }

  // oxlint-disable-next-line typescript/no-unnecessary-type-parameters -- the caller vouches for the type
  subscribe<Message>(options: SubscriptionOptions, callback: (message: Message) => void): Subscription {
    const { type } = options;
    if (!fieldsOf(type)) return this.#topics.subscribe(options, "plain", this.#guard(this.#label(options), callback));
    // The decoder that reads bags is some thirty times as fast as rclnodejs's conversion.
    return this.subscribeRaw(options, (bytes) => {
      callback(decodeMessage(type, bytes) as Message);
    });
  }

  /** Also tells when each message was sent, by the sender's wall clock. For types that have no header. */
  // oxlint-disable-next-line typescript/no-unnecessary-type-parameters -- the caller vouches for the type
  subscribeDated<Message>(
    options: SubscriptionOptions,
    callback: (dated: { message: Message; sentAt: number }) => void,
  ): Subscription {
    return this.#topics.subscribe(options, "dated", this.#guard(this.#label(options), callback));
  }

  /** Gives each message as CDR. */
  subscribeRaw(options: SubscriptionOptions, callback: (bytes: Buffer) => void): Subscription {
    return this.#topics.subscribe(options, "raw", this.#guard(this.#label(options), callback));
  }

  // oxlint-disable-next-line typescript/no-unnecessary-type-parameters -- the caller vouches for the type
  service<Request, Response extends object>(
    type: string,
    name: string,
    handle: (request: Request) => Response | Promise<Response>,
  ): void {
    this.#checkMaySpeak(name);
    this.#node.createService(type, name, (request: Request, response) => {
      const send = this.#guard(name, response.send.bind(response));
      const answer = this.#guard(name, async () => {
        send(await handle(request));
      });
      // Promises that settle inside a callback of rclnodejs wait for whatever next wakes Node.
      setImmediate(answer);
    });
  }

  client<Request extends object, Response>(type: string, name: string): Client<Request, Response> {
    this.#checkMaySpeak(name);
    const client = this.#node.createClient(type, name);
    return {
      get available() {
        return client.isServiceServerAvailable();
      },
      call: (request, timeoutSeconds = 2) =>
        new Promise((resolve, reject) => {
          const timeout = setTimeout(() => {
            reject(new Error(`${name} gave no answer in ${timeoutSeconds} s`));
          }, timeoutSeconds * 1000);
          client.sendRequest(request, (response: Response) => {
            clearTimeout(timeout);
            setImmediate(resolve, response);
          });
        }),
    };
  }

  /** All the topics that have been discovered. */
  topics(): { name: string; types: string[] }[] {
    return this.#node.getTopicNamesAndTypes();
  }

  /** The full names of all the services that have been discovered. */
  serviceNames(): string[] {
    return this.#node.getServiceNamesAndTypes().map(({ name }) => name);
  }

  /** The names, less their namespaces, of all the nodes that have been discovered. */
  nodeNames(): string[] {
    return this.#node.getNodeNames();
  }

  /** Adds an entry to /diagnostics. */
  diagnose(title: string, check: () => Diagnosis): void {
    this.#diagnostics?.add(title, check);
  }

  /** Lets `ros2 param set` change these parameters. All others are read-only. */
  allowChanges(names: readonly string[], apply: ApplyChanges): void {
    this.#parameterServer?.allowChanges(names, apply);
  }

  /** What to do before exiting. Timers, topics and clients keep working until it is done. */
  onShutdown(lastAct: () => void | Promise<void>): void {
    this.#lastActs.push(lastAct);
  }

  start(): void {
    const survey = () => {
      this.#topics.survey();
      this.#diagnostics?.publish();
    };
    // On this computer's clock, since a missing /clock is among the things to report.
    this.#survey = setInterval(this.#guard("diagnostics", survey), SURVEY_MS);
    this.#node.spin();
  }

  /** Performs the last acts and exits. A second call changes nothing, since Ctrl-C often arrives twice. */
  shutdown(exitCode = 0): void {
    if (this.#phase !== "running") return;
    this.#phase = "last act";
    setImmediate(() => void this.#close(exitCode));
  }

  async #close(exitCode: number): Promise<void> {
    const acts = Promise.all(this.#lastActs.map(async (act) => act()));
    const overtime = delay(LAST_ACT_MS).then(() => Promise.reject(new Error("it ran out of time")));
    try {
      await Promise.race([acts, overtime]);
    } catch (error) {
      this.log.error(`Could not finish before exiting: ${String(error)}`);
      exitCode ||= 1;
    }
    this.#phase = "closed";
    this.clock.cancelTimers();
    clearInterval(this.#survey);
    try {
      this.#topics.flush();
      await delay(LINGER_MS);
      this.#rcl.shutdown();
    } finally {
      process.exit(exitCode);
    }
  }

  #makeClock(simulated: boolean): Clock {
    const clock = new Clock({
      simulated,
      guard: (callback) => this.#guard("a timer", callback),
      onJump: (seconds) => {
        const step = `${seconds < 0 ? "back" : "ahead"} by ${Math.abs(seconds).toFixed(3)} s`;
        const text = simulated ? `/clock went ${step}: starting afresh.` : `The system clock was set ${step}.`;
        this.log.throttled("clock jump", text);
      },
    });
    if (simulated) {
      const reader = new CdrReader();
      this.subscribeRaw({ type: "rosgraph_msgs/msg/Clock", topic: "/clock", depth: 1, expected: true }, (bytes) => {
        clock.tick(reader.open(bytes).seconds());
      });
    }
    return clock;
  }

  #diagnoseInputs(): Diagnosis {
    const troubles = this.log.recentTroubles();
    const problems = [...this.#topics.watch.problems, ...troubles.map(([, text]) => text)];
    if (problems.length === 0) return { level: "ok", message: "OK" };
    return { level: "warn", message: problems.join(" "), values: Object.fromEntries(troubles) };
  }

  #checkMaySpeak(name: string): void {
    if (this.#onlyListens) throw new Error(`${this.name} only listens, so it cannot have ${name}.`);
  }

  #label({ topic }: SubscriptionOptions): string {
    return `a message on ${topic}`;
  }

  /** A throw that reached rclnodejs would abort the process, with no last act. */
  #guard<Argument = void>(task: string, callback: (argument: Argument) => unknown): (argument: Argument) => void {
    const report = (error: unknown) => {
      if (error instanceof InputError) this.log.throttled(task, `Dropped ${task}: ${error.message}`);
      else this.log.throttled(`fault in ${task}`, `Fault in ${task}: ${stackOf(error)}`);
    };
    return (argument) => {
      if (this.#phase === "closed") return;
      try {
        const result = callback(argument);
        if (result instanceof Promise) result.catch(report);
      } catch (error) {
        report(error);
      }
    };
  }
}

export function stackOf(error: unknown): string {
  return (error instanceof Error ? error.stack : undefined) ?? String(error);
}
