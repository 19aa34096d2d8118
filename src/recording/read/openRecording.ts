import { statSync } from "node:fs";
import path from "node:path";
import { InputError } from "../../input/InputError.ts";
import { readingFile } from "../../input/whyUnreadable.ts";
import { Bag } from "./Bag.ts";
import { CsvLog } from "./CsvLog.ts";
import type { CsvOptions } from "./csv/dialects.ts";
import { BAG_FILE_NAME, METADATA_FILE } from "./bag/findBagFiles.ts";
import { looksLikeBagFile } from "./bag/readBagFile.ts";

const OTHER_FORMATS = /\.(xlsx?|ods|zip|tar|t?gz|bz2|xz|7z)$/i;

/** Opens a bag, by its folder or a bare file, or else a CSV log. */
export function openRecording(location: string, csv?: CsvOptions): Bag | CsvLog {
  return readingFile(location, () => {
    const entry = statSync(location);
    if (entry.isDirectory()) return new Bag(location);
    if (!entry.isFile()) throw new InputError(`${location}: a recording is read twice, so it cannot be a pipe.`);
    if (BAG_FILE_NAME.test(location) || path.basename(location) === METADATA_FILE || looksLikeBagFile(location)) {
      return new Bag(location);
    }
    if (OTHER_FORMATS.test(location)) {
      throw new InputError(`${location}: neither a bag nor a CSV file. Unpack an archive; save a spreadsheet as CSV.`);
    }
    return new CsvLog(location, csv);
  });
}
