import { toHeader } from "../../messages/stamps.ts";
import type { NodeBase } from "./NodeBase.ts";
import type { Publisher } from "./Topics.ts";

const LEVELS = { ok: 0, warn: 1, error: 2 } as const;

export interface Diagnosis {
  level: keyof typeof LEVELS;
  message: string;
  values?: Readonly<Record<string, string | number>>;
}

/** A node's entries on /diagnostics. */
export class Diagnostics {
  readonly #node: NodeBase;
  readonly #publisher: Publisher<object>;
  readonly #checks = new Map<string, () => Diagnosis>();

  constructor(node: NodeBase) {
    this.#node = node;
    this.#publisher = node.publisher("diagnostic_msgs/msg/DiagnosticArray", "/diagnostics");
  }

  add(title: string, check: () => Diagnosis): void {
    this.#checks.set(title, check);
  }

  publish(): void {
    // Converting this message takes milliseconds, which the control loop should not pay for nobody.
    if (this.#publisher.subscribers === 0) return;
    const { fullName, namespace, clock } = this.#node;
    const status = [...this.#checks].map(([title, check]) => {
      const { level, message, values = {} } = check();
      return {
        level: LEVELS[level],
        name: `${fullName.slice(1)}: ${title}`,
        message,
        hardware_id: namespace.slice(1) || "none",
        values: Object.entries(values).map(([key, value]) => ({ key, value: format(value) })),
      };
    });
    this.#publisher.publish({ header: toHeader(clock.now(), ""), status });
  }
}

function format(value: string | number): string {
  return typeof value === "number" && !Number.isInteger(value) ? String(Number(value.toPrecision(4))) : String(value);
}
