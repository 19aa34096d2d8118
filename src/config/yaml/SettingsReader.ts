import { isAlias, isMap, isNode, isScalar, isSeq, type YAMLMap } from "yaml";
import { LIMITS } from "../../input/limits.ts";
import { at, errorAt, type Origin, type Scalar, type Setting, tooDeep, tooMany } from "../Setting.ts";
import type { Yaml } from "./parseYaml.ts";

export interface Entry {
  key: string;
  origin: Origin;
  value: unknown;
}

/** Flattens YAML nodes into settings, following aliases and merge keys within the limits. */
export class SettingsReader {
  readonly #yaml: Yaml;
  #aliases = 0;
  #values = 0;

  constructor(yaml: Yaml) {
    this.#yaml = yaml;
  }

  /** The keys of a block with their values, aliases resolved. A key may come twice, as ROS allows. */
  entries(map: YAMLMap): Entry[] {
    const own: Entry[] = [];
    const merged = new Map<string, Entry>();
    for (const pair of map.items) {
      const origin = this.#originOf(isNode(pair.key) ? pair.key : map);
      if (!isScalar(pair.key)) throw errorAt(origin, "a key must be a name, not a list, a block or an alias.");
      const key = String(pair.key.value).trim();
      const value = this.#resolve(pair.value);
      if (key === "<<") {
        this.#warn(origin, 'ROS does not know the merge key "<<". Write the keys out.');
        for (const base of isSeq(value) ? value.items.map((item) => this.#resolve(item)) : [value]) {
          if (!isMap(base)) throw errorAt(origin, '"<<" must be followed by a block, or an alias of one.');
          for (const entry of this.entries(base)) if (!merged.has(entry.key)) merged.set(entry.key, entry);
        }
        continue;
      }
      own.push({ key, origin, value });
    }
    for (const { key } of own) merged.delete(key);
    return [...merged.values(), ...own];
  }

  /** Everything at and below a node, whose own key is `path`. */
  settings(node: unknown, path: readonly string[] = [], origins: readonly Origin[] = []): Setting[] {
    return [...this.#flatten(node, { path, origins }, false)];
  }

  /** The same of another package's node, whose lists are for that package to judge. */
  foreignSettings(node: unknown): Setting[] {
    return [...this.#flatten(node, { path: [], origins: [] }, true)];
  }

  *#flatten(node: unknown, { path, origins }: Omit<Setting, "value">, isForeign: boolean): Generator<Setting> {
    const origin = origins.at(-1);
    if (path.length > LIMITS.yamlDepth) throw tooDeep(origin);
    if (isMap(node) && node.items.length > 0) {
      for (const entry of this.entries(node)) {
        const parts = entry.key.split(".");
        const below = { path: [...path, ...parts], origins: [...origins, ...parts.map(() => entry.origin)] };
        yield* this.#flatten(entry.value, below, isForeign);
      }
      return;
    }
    this.#values += isSeq(node) ? node.items.length + 1 : 1;
    if (this.#values > LIMITS.yamlScalars) throw tooMany(origin);
    if (isSeq(node)) {
      const value = node.items.flatMap((item) =>
        isForeign ? (scalarOf(this.#resolve(item)) ?? []) : this.#listItem(item, path, origin),
      );
      yield { path, origins, value };
    } else if (path.length > 0) {
      const value = scalarOf(node);
      if (!value) this.#warn(origin, `${path.join(".")}: ROS refuses or misreads a key with nothing in it. Remove it.`);
      yield { path, origins, value };
    }
  }

  #listItem(item: unknown, path: readonly string[], origin: Origin | undefined): Scalar {
    const node = this.#resolve(item);
    const scalar = scalarOf(node);
    if (scalar) return scalar;
    const cause = isMap(node)
      ? 'ROS parameters cannot hold a list of blocks. Give each a name in place of its "-".'
      : isSeq(node)
        ? "ROS parameters cannot hold a list of lists."
        : "the list has an empty item.";
    throw errorAt(isNode(node) ? this.#originOf(node) : origin, `${path.join(".")}: ${cause}`);
  }

  #resolve(node: unknown): unknown {
    if (!isAlias(node)) return node;
    const origin = this.#originOf(node);
    if (++this.#aliases > LIMITS.yamlAliases) {
      throw errorAt(origin, `too many YAML aliases, nested ones included: the limit is ${LIMITS.yamlAliases}.`);
    }
    const target = this.#yaml.document && node.resolve(this.#yaml.document);
    if (!target) throw errorAt(origin, `the alias *${node.source} has no anchor &${node.source} above it.`);
    if (this.#aliases === 1) this.#warn(origin, "ROS refuses YAML aliases. Write the value out.");
    return target;
  }

  #originOf(node: { range?: readonly number[] | null }): Origin {
    return this.#yaml.originOf(node.range?.[0] ?? 0);
  }

  #warn(origin: Origin | undefined, message: string): void {
    this.#yaml.warnings.push(at(origin, message));
  }
}

function scalarOf(node: unknown): Scalar | undefined {
  if (!isScalar(node)) return undefined;
  const quoted = node.type === "QUOTE_DOUBLE" || node.type === "QUOTE_SINGLE";
  const text = node.source ?? "";
  return quoted || !/^(|~|null|Null|NULL)$/.test(text) ? { text, quoted } : undefined;
}
