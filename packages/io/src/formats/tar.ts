import { ParseError, withPlace } from "../errors";
import { openBytes } from "../source/open";
import { type ReadOptions, rawChunks, type Source } from "../source/source";

/** A file in a tar archive. */
export interface TarMember {
  /** As the archive spells it. It may be absolute or hold "..": never use it as a path. */
  name: string;
  size: number;
  /** It can be read until the next member is asked for. */
  content: AsyncIterable<Uint8Array>;
}

/** Options of `readTar`. */
export interface TarOptions extends ReadOptions {
  /** Told of each link, in place of a note. A symbolic one's target is relative to its folder, a hard one's is a member. */
  onLink?: (link: { name: string; target: string; isSymbolic: boolean }) => void;
}

/**
 * The regular files of a tar archive, which may be gzipped, as they are read. Links and devices are passed over with
 * a note.
 *
 * @example
 * (await readTar(new Uint8Array(1024)).next()).done; // true
 */
export async function* readTar(source: Source, options: TarOptions = {}): AsyncGenerator<TarMember, void> {
  const { file, onNote, onLink } = options;
  const { createTarDecoder } = await import("modern-tar");
  const stream = await openBytes(source, options);
  const chunks = stream[Symbol.asyncIterator]();
  const input = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const next = await chunks.next();
      if (next.done) controller.close();
      else controller.enqueue(next.value);
    },
  });
  const damaged = (cause: unknown) => {
    if (cause instanceof ParseError) return cause;
    const detail = cause instanceof Error ? cause.message : String(cause);
    return new ParseError(`This is not a whole tar archive. Copy or pack it again. (${detail})`, { file }, { cause });
  };
  async function* contentOf(body: ReadableStream<Uint8Array>) {
    try {
      yield* rawChunks(body);
    } catch (cause) {
      throw damaged(cause);
    }
  }
  const entries = input.pipeThrough(createTarDecoder({ strict: true })).getReader();
  try {
    for (let next = await entries.read(); !next.done; next = await entries.read()) {
      const { header, body } = next.value;
      const { name, size, type, linkname: target = "" } = header;
      const content = contentOf(body);
      if (type === "file") yield { name, size, content };
      else if (onLink && (type === "link" || type === "symlink"))
        onLink({ name, target, isSymbolic: type === "symlink" });
      else if (type !== "directory")
        onNote?.(withPlace(`${name} is a ${type}, not a file, and is left out.`, { file }));
      await content.return();
      if (!body.locked) await body.cancel();
    }
  } catch (cause) {
    throw damaged(cause);
  } finally {
    await entries.cancel().catch(() => {});
    await stream.close();
  }
}
