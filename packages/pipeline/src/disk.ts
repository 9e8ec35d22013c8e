import { randomUUID } from "node:crypto";
import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { PipelineError } from "./errors";
import { fingerprint } from "./runner/encoding";

type Chunk = string | Uint8Array;
export type Content = Chunk | Iterable<Chunk>;

const BATCH_LENGTH = 2 ** 16;

export function writeError(path: string, cause: unknown): PipelineError {
  const { code, message } = cause as NodeJS.ErrnoException;
  const advice = code === "ENOSPC" || code === "EDQUOT" ? "Free some space" : "Check the path and its permissions";
  return new PipelineError(`Cannot write ${path} (${message}). ${advice}, and run again.`, { cause });
}

/** Joins short pieces of text, since a write costs far more than a line does. */
function* batches(content: Content): Generator<Chunk> {
  if (typeof content === "string" || content instanceof Uint8Array) return yield content;
  let text = "";
  for (const piece of content) {
    if (typeof piece === "string") text += piece;
    if (typeof piece === "string" && text.length < BATCH_LENGTH) continue;
    yield text;
    text = "";
    if (typeof piece !== "string") yield piece;
  }
  yield text;
}

/** Writes a file that is whole or absent, even if the machine fails. */
export function writeWhole(path: string, content: Content): void {
  const partial = join(dirname(path), `.${randomUUID()}.partial`);
  try {
    mkdirSync(dirname(path), { recursive: true });
    const descriptor = openSync(partial, "wx");
    try {
      for (const chunk of batches(content)) writeFileSync(descriptor, chunk);
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(partial, path);
  } catch (cause) {
    if (existsSync(partial)) rmSync(partial);
    throw (cause as NodeJS.ErrnoException).syscall ? writeError(path, cause) : cause;
  }
}

/** Whether a file still has the content that gave this fingerprint. */
export function hasContent(path: string, hash: string): boolean {
  return existsSync(path) && fingerprint(readFileSync(path)) === hash;
}

/** The JSON in a file, or undefined if it is absent or damaged. */
export function readJson<T>(path: string): T | undefined {
  try {
    return JSON.parse(readFileSync(path, "utf8")) ?? undefined;
  } catch {
    return undefined;
  }
}

export function checkVersion(path: string, found: number, known: number): void {
  if (found > known) throw new PipelineError(`${path} is from a newer Phylo. Update Phylo to use it.`);
}
