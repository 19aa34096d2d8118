import type { Parameters } from "../../config/Parameters.ts";
import type { Clock } from "./Clock.ts";
import type { Log } from "./Log.ts";
import type { Publisher } from "./Topics.ts";

/** What a node lends to its own parts: its diagnostics and its parameter services. */
export interface NodeBase {
  readonly parameters: Parameters;
  readonly name: string;
  readonly namespace: string;
  readonly fullName: string;
  readonly log: Log;
  readonly clock: Clock;
  publisher(type: string, topic: string): Publisher<object>;
  service(type: string, name: string, handle: (request: never) => object): void;
}
