// The part of rclnodejs that we use. Its own typings are generated at install time, and exist only beside a ROS.

export const KEEP_LAST = 1;
export const RELIABILITY = { reliable: 1, bestEffort: 2 } as const;
export const DURABILITY = { latched: 1, volatile: 2 } as const;

export interface Rclnodejs {
  Node: new (name: string, namespace: string, context: undefined, options: RclNodeOptions) => RclNode;
  QoS: new (history: number, depth: number, reliability: number, durability: number) => object;
  init(context: undefined, argv: readonly string[]): Promise<void>;
  removeSignalHandlers(): void;
  shutdown(): void;
}

interface RclNodeOptions {
  startParameterServices: boolean;
}

export interface RclNode {
  name(): string;
  namespace(): string;
  getFullyQualifiedName(): string;
  getLogger(): RclLogger;
  resolveTopicName(topic: string): string;
  getNodeNames(): string[];
  getTopicNamesAndTypes(): { name: string; types: string[] }[];
  getServiceNamesAndTypes(): { name: string; types: string[] }[];
  getPublishersInfoByTopic(topic: string): RclEndpoint[];
  getSubscriptionsInfoByTopic(topic: string): RclEndpoint[];
  createPublisher(type: string, topic: string, options: { qos: object }): RclPublisher;
  createSubscription(
    type: string,
    topic: string,
    options: { qos: object; isRaw: boolean },
    // rclnodejs fetches `info` only for a callback that declares it.
    callback: (message: never, info: { sourceTimestamp: bigint }) => void,
  ): { readonly publisherCount: number };
  createService(type: string, name: string, callback: (request: never, response: RclResponse) => void): unknown;
  createClient(type: string, name: string): RclClient;
  spin(): void;
}

export interface RclLogger {
  info(text: string): void;
  warn(text: string): void;
  error(text: string): void;
}

export interface RclEndpoint {
  node_name: string;
  topic_type: string;
  qos_profile: { reliability: number; durability: number };
}

export interface RclPublisher {
  readonly subscriptionCount: number;
  publish(message: object): void;
  waitForAllAcked(nanoseconds: bigint): boolean;
}

interface RclResponse {
  send(response: object): void;
}

interface RclClient {
  isServiceServerAvailable(): boolean;
  sendRequest(request: object, callback: (response: never) => void): void;
}
