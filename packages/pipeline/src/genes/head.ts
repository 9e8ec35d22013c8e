// What the start of a file tells of it.
import { closeSync, openSync, readSync } from "node:fs";
import { decodeText, listFormats } from "@phylo/io/node";

/** The first bytes of a file, gunzipped if need be. */
export async function readStart(path: string, count: number): Promise<Buffer> {
  const descriptor = openSync(path, "r");
  const buffer = Buffer.allocUnsafe(count);
  const bytes = buffer.subarray(0, readSync(descriptor, buffer));
  closeSync(descriptor);
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  const { gunzipSync, constants } = await import("node:zlib");
  try {
    return gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }).subarray(0, 16 * count);
  } catch {
    return bytes;
  }
}

/** Text from bytes that may end inside a character. */
export function decodeStart(bytes: Buffer, encoding?: string): string {
  for (let cut = 0; cut < 4; cut++) {
    let isGuess = false;
    try {
      const onNote = () => {
        isGuess = true;
      };
      const text = decodeText(bytes.subarray(0, bytes.length - cut), { encoding, onNote });
      if (!isGuess || cut === 3) return text;
    } catch {}
  }
  return bytes.toString("latin1");
}

/** The name of the first of io's formats that is sure of a text with this start, among those of these kinds. */
export function sniffFormat(head: string, kinds: readonly string[]): string | undefined {
  const candidates = listFormats().filter(
    (format) => !format.binary && format.kinds.some((kind) => kinds.includes(kind)),
  );
  return candidates.find(({ sniff }) => sniff?.(head) === true)?.name;
}
