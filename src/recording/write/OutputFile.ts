import {
  accessSync,
  closeSync,
  constants,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import path from "node:path";
import { InputError, messageOf } from "../../input/InputError.ts";
import { readChunks } from "../../input/readChunks.ts";

export const WRITER_NAME = "belief_cbf";
/** The magic bytes, and a header record with the profile "ros2" and WRITER_NAME. */
const HEADER_BYTES = 39;

const REASONS: Readonly<Partial<Record<string, string>>> = {
  ENOSPC: "the disk is full.",
  EDQUOT: "the disk quota is used up.",
  EFBIG: "the file has reached the largest size that is allowed.",
  ENOENT: "its folder does not exist.",
  ENOTDIR: "its folder does not exist.",
  EACCES: "permission is denied.",
  EROFS: "the disk is read-only.",
};

/** Refuses a --record that cannot be written, or would harm one of the command's `inputs`, before any work is done. */
export function checkOutput(file: string, inputs: readonly string[], report?: string): void {
  writing(file, () => {
    if (!/.\.mcap$/i.test(path.basename(file))) throw new Error("the name must end in .mcap.");
    if (report !== undefined && path.resolve(report) === path.resolve(file)) throw new Error("--report goes there.");
    const [existing, folder] = [file, path.dirname(file)].map((each) => statSync(each, { throwIfNoEntry: false }));
    if (existing && !existing.isFile()) throw new Error(`it is ${existing.isDirectory() ? "a folder" : "no file"}.`);
    const target = existing ? realpathSync(file) : file;
    const folders = [folder, statSync(path.dirname(target))];
    for (const input of inputs) {
      const source = statSync(input, { throwIfNoEntry: false });
      const isSource = (entry: typeof source) => source && entry?.ino === source.ino && entry.dev === source.dev;
      if (isSource(existing)) throw new Error("it is the input.");
      if (folders.some(isSource)) throw new Error("it would become part of the bag that is read.");
    }
    if (existing && isForeignRecording(target)) throw new Error("it is a recording that another program wrote.");
    if (existing) accessSync(target, constants.W_OK);
    accessSync(path.dirname(target), constants.W_OK);
  });
}

/** An MCAP file names its writer in the header record, which follows the magic bytes. */
function isForeignRecording(file: string): boolean {
  const head = Buffer.concat([...readChunks(file).take(1)]).toString("latin1", 0, HEADER_BYTES);
  return head.startsWith("\x89MCAP") && !head.includes(WRITER_NAME);
}

/** A file that grows as it is written, so that a kill leaves most of it. One of that name stays until this is whole. */
export class OutputFile {
  /** Bytes so far. */
  length = 0;
  readonly #name: string;
  readonly #target: string;
  readonly #growing: string;
  #descriptor: number | undefined;

  constructor(file: string) {
    const exists = writing(file, () => statSync(file, { throwIfNoEntry: false }) !== undefined);
    this.#name = file;
    this.#target = exists ? realpathSync(file) : file;
    this.#growing = exists ? `${this.#target.replace(/\.mcap$/i, "")}.partial-${process.pid}.mcap` : file;
    this.#descriptor = writing(file, () => openSync(this.#growing, "wx"));
  }

  write(bytes: Uint8Array): void {
    this.#use((descriptor) => {
      writeFileSync(descriptor, bytes);
    });
    this.length += bytes.length;
  }

  finish(): void {
    this.#use(fsyncSync);
    this.#close();
    writing(this.#name, () => {
      renameSync(this.#growing, this.#target);
    });
  }

  /** Takes away what was written, unless it was finished. */
  discard(): void {
    if (this.#descriptor === undefined) return;
    this.#close();
    rmSync(this.#growing, { force: true });
  }

  #use(action: (descriptor: number) => void): void {
    writing(this.#name, () => {
      if (this.#descriptor === undefined) throw new Error("it is closed.");
      action(this.#descriptor);
    });
  }

  #close(): void {
    this.#use(closeSync);
    this.#descriptor = undefined;
  }
}

function writing<Result>(file: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    const reason = REASONS[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
    throw new InputError(`--record: cannot write ${file}: ${reason}`);
  }
}
