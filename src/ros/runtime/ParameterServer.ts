import { InputError } from "../../input/InputError.ts";
import { suggest } from "../../input/suggest.ts";
import { toStamp } from "../../messages/stamps.ts";
import type { NodeBase } from "./NodeBase.ts";
import {
  fromValueMessage,
  type ParameterValue,
  type ParameterValueMessage,
  parametersShownBy,
  toValueMessage,
} from "./parameterValues.ts";
import type { Publisher } from "./Topics.ts";

/** Puts all the changes into force, or throws an InputError and changes nothing. */
export type ApplyChanges = (changes: ReadonlyMap<string, ParameterValue>) => void;

interface Setting {
  name: string;
  value: ParameterValueMessage;
}

/**
 * The services behind `ros2 param`. Those of rclnodejs refuse `1` for a double, let a caller delete a parameter, and
 * tie use_sim_time to a /clock subscription that bag playback does not match.
 */
export class ParameterServer {
  readonly #node: NodeBase;
  readonly #values: Map<string, ParameterValue>;
  readonly #events: Publisher<object>;
  #writable: readonly string[] = [];
  #apply: ApplyChanges | undefined;

  /** `executable` is the node's name before any remapping. */
  constructor(node: NodeBase, executable: string) {
    const { parameters, clock } = node;
    this.#node = node;
    this.#values = new Map([...parametersShownBy(executable, parameters), ["use_sim_time", clock.simulated]]);
    this.#events = node.publisher("rcl_interfaces/msg/ParameterEvent", "/parameter_events");

    const valueOf = (name: string) => toValueMessage(this.#values.get(name));
    const serve = (type: string, name: string, handle: (request: never) => object) => {
      node.service(`rcl_interfaces/srv/${type}`, `~/${name}`, handle);
    };
    serve("ListParameters", "list_parameters", ({ prefixes, depth }: { prefixes: string[]; depth: bigint }) => ({
      result: this.#list(prefixes, Number(depth) || Infinity),
    }));
    serve("GetParameters", "get_parameters", ({ names }: { names: string[] }) => ({ values: names.map(valueOf) }));
    serve("GetParameterTypes", "get_parameter_types", ({ names }: { names: string[] }) => ({
      types: names.map((name) => valueOf(name).type),
    }));
    serve("DescribeParameters", "describe_parameters", ({ names }: { names: string[] }) => ({
      descriptors: names.map((name) => ({ name, type: valueOf(name).type, read_only: !this.#writable.includes(name) })),
    }));
    serve("SetParameters", "set_parameters", ({ parameters }: { parameters: Setting[] }) => ({
      results: parameters.map((setting) => this.#set([setting])),
    }));
    serve("SetParametersAtomically", "set_parameters_atomically", ({ parameters }: { parameters: Setting[] }) => ({
      result: this.#set(parameters),
    }));
  }

  allowChanges(names: readonly string[], apply: ApplyChanges): void {
    this.#writable = names;
    this.#apply = apply;
  }

  #list(prefixes: readonly string[], depth: number): { names: string[]; prefixes: string[] } {
    const isWithin = (name: string, prefix: string) =>
      name === prefix || (name.startsWith(`${prefix}.`) && name.slice(prefix.length + 1).split(".").length <= depth);
    const names = [...this.#values.keys()].filter((name) =>
      prefixes.length > 0 ? prefixes.some((prefix) => isWithin(name, prefix)) : name.split(".").length <= depth,
    );
    const parents = names.filter((name) => name.includes(".")).map((name) => name.slice(0, name.lastIndexOf(".")));
    return { names, prefixes: [...new Set(parents)] };
  }

  #set(settings: readonly Setting[]): { successful: boolean; reason: string } {
    const { clock, log, fullName } = this.#node;
    try {
      const changes = new Map(settings.map((setting) => [setting.name, this.#newValue(setting)]));
      this.#apply?.(changes);
      for (const [name, value] of changes) {
        this.#values.set(name, value);
        log.info(`${name} is now ${String(value)}.`);
      }
      const changed = [...changes].map(([name, value]) => ({ name, value: toValueMessage(value) }));
      this.#events.publish({ stamp: toStamp(clock.now()), node: fullName, changed_parameters: changed });
      return { successful: true, reason: "" };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      log.warn(`Refused to change a parameter. ${error.message}`);
      return { successful: false, reason: error.message };
    }
  }

  #newValue({ name, value }: Setting): ParameterValue {
    if (!this.#values.has(name)) {
      throw new InputError(`There is no parameter ${name}. ${suggest(name, [...this.#values.keys()])}`);
    }
    if (!this.#writable.includes(name)) {
      throw new InputError(`${name} is read-only in ${this.#node.name}: change it in the file, and restart the node.`);
    }
    const newValue = fromValueMessage(value);
    if (newValue === undefined) throw new InputError(`${name} needs a value.`);
    return newValue;
  }
}
