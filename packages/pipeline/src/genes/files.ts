// Turns files, folders, tarballs and pipes into a flat list of files on disk.
import { mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, posix } from "node:path";
import { type ReadOptions, readBytes, readTar, type TarOptions } from "@phylo/io/node";
import { readJson, writeError } from "../disk";
import { PipelineError } from "../errors";
import { finallyOrOnAbort, type RunObserver, warn } from "../observer";
import { decodeStart, readStart } from "./head";

export interface FoundFile {
  /** What messages call it. For a member of an archive it is no path. */
  name: string;
  path: string;
  size: number;
  /** The start of its text, gunzipped. */
  head: string;
}

const HEAD_BYTES = 2 ** 12;
/** A tarball of tarballs, as mb.pl writes, may be packed once more. */
const MOST_NESTED = 3;
const FREE_BYTES = 2 ** 28;
const DEFAULT_EXPANSION = 500;
const MOST_LINKS_IN_A_ROW = 8;
/** Hidden files and folders, and what macOS adds to archives. */
const HIDDEN = /^(\.(?!\.?$)|__MACOSX$)/;
const RUN_FILE = "run.json";

/** Whether this file marks its folder as the output of an earlier run, which is not input unless it is asked for. */
const marksRun = (path: string): boolean => readJson<{ format: string }>(path)?.format === "phylo-ticr";

const memberName = (name: string): string => posix.normalize(name).replace(/^\/+/, "");

/** The folder that holds all these members, with a slash at its end, or "". */
function commonFolder(names: readonly string[]): string {
  let common = names[0]?.replace(/[^/]*$/, "") ?? "";
  for (const name of names) while (!name.startsWith(common)) common = common.replace(/[^/]*\/$/, "");
  return common;
}

/** Sorts by name, with numbers by their value, whatever the locale. */
function byName(files: FoundFile[]): FoundFile[] {
  const keyed = files.map((file) => ({ file, key: file.name.replace(/\d+/g, (digits) => digits.padStart(20, "0")) }));
  return keyed.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key)).map(({ file }) => file);
}

export class FileFinder {
  private scratch: { folder: string; remove: () => void } | undefined;
  private spooled = 0;
  /** How many more bytes may be unpacked from the archive at hand. */
  private allowance = 0;

  /** Files in folders and archives whose names match `unwanted` are not even opened. */
  constructor(
    private readonly options: ReadOptions & RunObserver,
    private readonly unwanted: RegExp,
  ) {}

  /** The files that an argument stands for, and whether it holds them or is itself the one. */
  async find(input: string): Promise<{ files: FoundFile[]; isContainer: boolean }> {
    const files: FoundFile[] = [];
    const stat = input === "-" ? undefined : statSync(input, { throwIfNoEntry: false });
    const name = input === "-" ? "standard input" : input;
    if (stat?.isDirectory()) await this.addFolder(input, files, new Set());
    else
      await this.addFile(
        name,
        stat?.isFile() ? input : await this.spool(await readBytes(input, this.options)),
        files,
        0,
        true,
      );
    return { files: byName(files), isContainer: files.length !== 1 || files[0].name !== name };
  }

  /** Removes what was unpacked. */
  close(): void {
    this.scratch?.remove();
    this.scratch = undefined;
  }

  private isWanted(name: string): boolean {
    return !HIDDEN.test(name) && !this.unwanted.test(name);
  }

  private async addFolder(folder: string, files: FoundFile[], visited: Set<string>): Promise<void> {
    const { dev, ino } = statSync(folder, { bigint: true });
    if (visited.has(`${dev}:${ino}`)) return;
    const isTop = visited.size === 0;
    visited.add(`${dev}:${ino}`);
    const names = readdirSync(folder);
    if (!isTop && names.includes(RUN_FILE) && marksRun(join(folder, RUN_FILE))) return;
    for (const name of names.filter((name) => this.isWanted(name))) {
      const path = join(folder, name);
      const stat = statSync(path, { throwIfNoEntry: false });
      if (stat?.isDirectory()) await this.addFolder(path, files, visited);
      else if (stat?.isFile()) await this.addFile(path, path, files);
      else warn(this.options, `${path} is not a file that can be read, and is left out.`);
    }
  }

  private async addFile(name: string, path: string, files: FoundFile[], depth = 0, isAskedFor = false): Promise<void> {
    this.options.signal?.throwIfAborted();
    const { size } = statSync(path);
    const start = await readStart(path, HEAD_BYTES);
    if (start.toString("latin1", 257, 262) !== "ustar" && !/\.(tar|tar\.\w+|tgz)$/i.test(name)) {
      return void files.push({ name, path, size, head: decodeStart(start, this.options.encoding) });
    }
    if (depth === MOST_NESTED)
      throw new PipelineError(`${name}: Archives are nested too deeply. Unpack the outer one.`);
    if (depth === 0) this.allowance = FREE_BYTES + size * (this.options.limits?.maxExpansion ?? DEFAULT_EXPANSION);
    const members = await this.unpack(name, path);
    // The folder that holds everything stands for the archive, as if it were unpacked and named.
    const top = isAskedFor ? commonFolder([...members.keys()]) : undefined;
    const runs = [...members].flatMap(([member, copy]) =>
      posix.basename(member) === RUN_FILE && marksRun(copy) ? member.slice(0, -RUN_FILE.length) : [],
    );
    for (const [member, copy] of members) {
      const isInRun = runs.some((run) => run !== top && member.startsWith(run));
      const steps = member.slice(top?.length).split("/");
      if (isInRun || !steps.every((step) => this.isWanted(step))) continue;
      await this.addFile(`${name}/${member}`, copy, files, depth + 1);
    }
  }

  /** The copy of each member, by name. A later member replaces an earlier one of its name, as when tar unpacks them. */
  private async unpack(name: string, path: string): Promise<Map<string, string>> {
    const members = new Map<string, string>();
    const links = new Map<string, string>();
    const options: TarOptions = {
      ...this.options,
      file: name,
      onNote: (text) => warn(this.options, text),
      onLink({ name: link, target, isSymbolic }) {
        const isRelative = isSymbolic && !target.startsWith("/");
        links.set(memberName(link), isRelative ? posix.join(posix.dirname(memberName(link)), target) : target);
      },
    };
    for await (const member of readTar(path, options)) {
      if (!this.isWanted(posix.basename(member.name))) continue;
      this.allowance -= member.size;
      if (this.allowance < 0) {
        throw new PipelineError(
          `${name}: It unpacks to far more than its size. If that is as it should be, raise the limit maxExpansion.`,
        );
      }
      members.set(memberName(member.name), await this.spool(member.content));
    }
    // A link is looked up among the members, and never on the disk.
    for (let [link, target] of links) {
      for (let step = 0; step < MOST_LINKS_IN_A_ROW; step++) target = links.get(posix.normalize(target)) ?? target;
      const copy = members.get(posix.normalize(target));
      if (copy !== undefined) members.set(link, copy);
      else if (this.isWanted(posix.basename(link))) {
        warn(this.options, `${name}: ${link} is a link to no file of the archive, and is left out.`);
      }
    }
    return members;
  }

  /** Copies content to a file that is named by a number, so that no member's name is ever a path. */
  private async spool(content: Uint8Array | AsyncIterable<Uint8Array>): Promise<string> {
    this.options.signal?.throwIfAborted();
    if (!this.scratch) {
      const folder = mkdtempSync(join(tmpdir(), "phylo-"));
      const remove = finallyOrOnAbort(this.options.signal, () => rmSync(folder, { recursive: true, force: true }));
      this.scratch = { folder, remove };
    }
    const path = join(this.scratch.folder, String(this.spooled++));
    await writeFile(path, content).catch((cause) => {
      throw cause?.syscall ? writeError(path, cause) : cause;
    });
    return path;
  }
}
