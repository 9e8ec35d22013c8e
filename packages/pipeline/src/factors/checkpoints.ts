import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { writeWhole } from "../disk";
import { fingerprint } from "../runner/encoding";

const DIGEST_LENGTH = 20;

const pathOf = (folder: string, key: string) => join(folder, "checkpoints", `${key}.bin`);

/** The file is a saved run followed by its fingerprint. */
export function writeCheckpoint(folder: string, key: string, saved: Uint8Array): void {
  writeWhole(pathOf(folder, key), Buffer.concat([saved, Buffer.from(fingerprint(saved))]));
}

/** Undefined if there is none or it is damaged: its chain then starts again, and reaches the same numbers. */
export function readCheckpoint(folder: string, key: string): Uint8Array | undefined {
  if (!existsSync(pathOf(folder, key))) return undefined;
  const bytes = readFileSync(pathOf(folder, key));
  const saved = bytes.subarray(0, -DIGEST_LENGTH);
  return bytes.subarray(-DIGEST_LENGTH).toString() === fingerprint(saved) ? saved : undefined;
}
