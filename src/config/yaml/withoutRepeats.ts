import { BLOCKS } from "../KeySchema.ts";
import { mayBeForUs, spellingOf } from "../nodes.ts";
import { errorAt, keyOf, type Section, type Setting } from "../Setting.ts";

/** As in ROS, sections of one name are joined, and a key's last value wins. We refuse to lose a value of ours so. */
export function withoutRepeats(sections: readonly Section[]): Section[] {
  const joined = new Map<string, { section: Section; settings: Map<string, Setting> }>();
  for (const section of sections) {
    const { settings } = joined.get(section.name) ?? { settings: new Map<string, Setting>() };
    if (!joined.has(section.name)) joined.set(section.name, { section, settings });
    const isForUs = mayBeForUs(section);
    for (const setting of section.settings) {
      const first = settings.get(keyOf(setting));
      if (first && isForUs && BLOCKS.includes(setting.path[0]) && spellingOf(first) !== spellingOf(setting)) {
        const cause = `duplicate key, first set on line ${first.origins.at(-1)?.line ?? 1}. Keep one of them.`;
        throw errorAt(setting.origins.at(-1), `${keyOf(setting)}: ${cause}`);
      }
      settings.set(keyOf(setting), setting);
    }
  }
  return [...joined.values()].map(({ section, settings }) => ({ ...section, settings: [...settings.values()] }));
}
