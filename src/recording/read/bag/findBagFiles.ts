import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import path from "node:path";
import { decodeBuffer } from "encoding-sniffer";
import { parse } from "yaml";
import { z } from "zod";
import { InputError } from "../../../input/InputError.ts";
import { LIMITS } from "../../../input/limits.ts";

export const METADATA_FILE = "metadata.yaml";
export const BAG_FILE_NAME = /\.(db3|mcap)(\.zstd?)?$/i;

const metadataSchema = z.object({
  rosbag2_bagfile_information: z.object({
    relative_file_paths: z.array(z.string()).min(1),
    message_count: z.number().optional(),
  }),
});

export interface BagFiles {
  readonly files: readonly string[];
  /** How many messages the metadata promises. */
  readonly promised?: number;
  readonly warnings: readonly string[];
}

/** The files of a bag, given its folder, its metadata or one bare file. Metadata is believed only where it fits. */
export function findBagFiles(location: string): BagFiles {
  if (path.basename(location) === METADATA_FILE) return findBagFiles(path.dirname(location));
  if (!statSync(location).isDirectory()) return { files: [location], warnings: [] };

  const names = readdirSync(location).sort(new Intl.Collator("en", { numeric: true }).compare);
  // `ros2 bag play` leaves the decompressed file beside the compressed one.
  const parts = new Map<string, string>();
  for (const name of names.filter((each) => BAG_FILE_NAME.test(each) && !each.startsWith("._"))) {
    parts.set(partName(name), path.join(location, name));
  }
  if (parts.size === 0) {
    const inner = names.find((name) => existsSync(path.join(location, name, METADATA_FILE)));
    const hint = inner === undefined ? "" : ` Did you mean ${path.join(location, inner)}?`;
    throw new InputError(`${location}: this folder is not a bag: it holds no .db3 or .mcap file.${hint}`);
  }

  const all = [...parts.values()];
  const metadataFile = path.join(location, METADATA_FILE);
  if (!existsSync(metadataFile)) {
    const cause = `${metadataFile} is missing, as when the recorder is killed, so the end may be lost.`;
    return { files: all, warnings: [`${cause} Every bag file in the folder was read.`] };
  }
  const metadata = readMetadata(metadataFile);
  if (metadata === undefined) {
    return { files: all, warnings: [`${metadataFile} is damaged or too large, so every bag file beside it was read.`] };
  }
  const listed = [...new Set(metadata.relative_file_paths.map(partName))];
  const missing = listed.filter((name) => !parts.has(name));
  const wereRenamed = missing.length > 0 && parts.size >= listed.length;
  const lost = wereRenamed ? [] : missing;
  const unlisted = wereRenamed ? [] : [...parts.keys()].filter((name) => !listed.includes(name));
  return {
    files: [...parts].filter(([name]) => !unlisted.includes(name)).map(([, file]) => file),
    promised: metadata.message_count,
    warnings: [
      ...lost.map((name) => `The bag is cut short: ${name} of its metadata is missing. The rest was read.`),
      ...unlisted.map((name) => `${name} is not listed in ${metadataFile}, and was not read.`),
    ],
  };
}

/** Old bags list their files under the folder's name, and some list them as they were before compression. */
function partName(file: string): string {
  return path.win32.basename(file).replace(/\.zstd?$/i, "");
}

function readMetadata(file: string): z.infer<typeof metadataSchema>["rosbag2_bagfile_information"] | undefined {
  try {
    if (statSync(file).size > LIMITS.bagMetadataBytes) return undefined;
    const text = decodeBuffer(readFileSync(file), { transportLayerEncodingLabel: "utf-8" });
    const document: unknown = parse(text, { logLevel: "error", uniqueKeys: false });
    return metadataSchema.parse(document).rosbag2_bagfile_information;
  } catch {
    return undefined;
  }
}
