import { readTar as readSourceTar, type TarMember, type TarOptions } from "../formats/tar";
import { fromPath, type PathOrSource } from "./paths";

/**
 * The regular files of a tar archive in a file or source, which may be gzipped, as they are read.
 *
 * @example
 * (await readTar(new Uint8Array(1024)).next()).done; // true
 */
export function readTar(input: PathOrSource, options: TarOptions = {}): AsyncGenerator<TarMember, void> {
  return readSourceTar(...fromPath(input, options));
}
