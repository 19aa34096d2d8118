import { errorAt, keyOf, type Origin, placeOf, type Setting } from "./Setting.ts";

/** Settings nested by key. Where two set the same key, the later one wins. */
export class SettingTree {
  readonly children = new Map<string, SettingTree>();
  value: Setting["value"];
  origin: Origin | undefined;

  /** `origin` is blamed for keys that are missing altogether. */
  static of(settings: Iterable<Setting>, origin?: Origin): SettingTree {
    const root = new SettingTree();
    root.origin = origin;
    for (const setting of settings) {
      let tree = root;
      for (const [depth, key] of setting.path.entries()) {
        if (tree.value) throw clash(setting, tree);
        const child = tree.children.get(key) ?? new SettingTree();
        tree.children.set(key, child);
        tree = child;
        tree.origin ??= setting.origins.at(depth);
      }
      if (tree.children.size > 0 && setting.value) throw clash(setting, tree);
      if (tree.children.size === 0) tree.origin = setting.origins.at(-1);
      tree.value = setting.value;
    }
    return root;
  }
}

function clash(setting: Setting, other: SettingTree): Error {
  const elsewhere = other.origin ? ` (see ${placeOf(other.origin)})` : "";
  return errorAt(setting.origins.at(-1), `${keyOf(setting)}: one key is both a value and a block${elsewhere}.`);
}
