// Turns the user's alignments into the input files of a program.
import { basename, dirname, resolve } from "node:path";
import { decodeText, type ReadOptions, readAlignment, readBytes } from "@phylo/io/node";
import { hasContent, writeWhole } from "../disk";
import { PipelineError } from "../errors";
import type { FileFinder, FoundFile } from "../genes/files";
import { sniffFormat } from "../genes/head";
import { listSome, type RunObserver } from "../observer";
import { fingerprint } from "../runner/encoding";
import { type GeneInput, informativeRows, type PreparedGene } from "./engine";
import { layout, safeName } from "./folder";
import type { GeneTask } from "./gene";

export interface Gene {
  /** What messages call it. */
  name: string;
  id: string;
  taxa: string[];
  /** What the user's settings undo of its own. */
  overridden?: string[];
  /** Absent if it cannot be run. */
  task?: GeneTask;
  /** Why not. Too few taxa are no failure. */
  problem?: { status: "failed" | "skipped"; message: string };
}

const EXTENSION = /\.(nex|nexus|nxs|fa|fas|fasta|fna|faa|afa|aln|phy|phylip)(\.gz)?$/i;
const NEXUS_DATA = /\bbegin\s+(data|characters)\s*;/i;
/** RAxML leaves these beside its inputs. */
export const BY_PRODUCTS = /\.reduced$|~$/;

function holdsAlignment(head: string): boolean {
  const format = sniffFormat(head, ["alignment", "sequences"]);
  return format === "nexus" ? NEXUS_DATA.test(head) : format !== undefined && format !== "fastq" && format !== "qual";
}

/** The alignments that the arguments stand for, but for the `others`. They can be read until the finder is closed. */
export async function findAlignments(
  inputs: string[],
  others: readonly string[],
  finder: FileFinder,
  { onNote }: RunObserver,
) {
  const seen = new Set(others.map((path) => resolve(path)));
  const alignments: FoundFile[] = [];
  const ignored: string[] = [];
  for (const input of inputs) {
    const { files, isContainer } = await finder.find(input);
    for (const file of files) {
      if (seen.has(resolve(file.name))) continue;
      seen.add(resolve(file.name));
      if (!isContainer || EXTENSION.test(file.name) || holdsAlignment(file.head)) alignments.push(file);
      else ignored.push(file.name);
    }
  }
  if (ignored.length > 0) onNote?.(`Not alignments, and not read: ${listSome(ignored)}.`);
  if (alignments.length > 0) return alignments;
  throw new PipelineError(
    `${listSome(inputs)} has no Nexus, FASTA or PHYLIP alignments. For gene trees, use "phylo cf".`,
  );
}

/** A gene's name is its file's, with its folder's in front if that is needed to tell it from another. */
function geneIds(files: FoundFile[]): string[] {
  const stems = files.map(({ name }) => basename(name).replace(EXTENSION, ""));
  const counts = new Map<string, number>();
  for (const stem of stems) counts.set(stem, (counts.get(stem) ?? 0) + 1);
  const taken = new Set<string>();
  return files.map(({ name }, index) =>
    safeName(counts.get(stems[index]) === 1 ? stems[index] : `${basename(dirname(name))}-${basename(name)}`, taken),
  );
}

interface Preparation {
  seed: number;
  burnin: number | undefined;
  reading: ReadOptions & Pick<RunObserver, "signal">;
  prepare(input: GeneInput): PreparedGene;
}

async function prepareGene(file: FoundFile, id: string, folder: string, how: Preparation): Promise<Partial<Gene>> {
  const reading = { ...how.reading, file: file.name };
  const bytes = await readBytes(file.path, reading);
  const alignment = await readAlignment(bytes, reading);
  const repeated = alignment.labels.find((label, row) => label === "" || alignment.labels.indexOf(label) !== row);
  if (repeated !== undefined)
    throw new PipelineError(`Each sequence needs a name of its own, but "${repeated}" is not.`);
  const taxa = informativeRows(alignment).map(({ name }) => name);
  if (taxa.length < 4) return { problem: { status: "skipped", message: `It has only ${taxa.length} taxa with data.` } };
  const source = decodeText(bytes, { encoding: reading.encoding });
  const nexus = /^\s*(#nexus|begin\s|\[)/i.test(source) ? source : undefined;
  // A gene's seed does not depend on which other genes there are.
  const seed = 1 + (Number.parseInt(fingerprint(`${how.seed}/${id}`).slice(0, 8), 16) % (2 ** 31 - 2));
  const { text, args, aliases, burnin, overridden, remark } = how.prepare({ alignment, nexus, seed });
  const input = fingerprint(text);
  if (!hasContent(layout(folder).input(input), input)) writeWhole(layout(folder).input(input), text);
  return { taxa, overridden, task: { id, input, args, aliases, taxa, burnin: how.burnin ?? burnin, remark } };
}

/** Stores each gene's input under its fingerprint. A gene that cannot be read stops no other. */
export async function prepareGenes(files: FoundFile[], folder: string, how: Preparation): Promise<Gene[]> {
  const ids = geneIds(files);
  const genes: Gene[] = [];
  for (const [index, file] of files.entries()) {
    how.reading.signal?.throwIfAborted();
    const gene: Gene = { name: file.name, id: ids[index], taxa: [] };
    try {
      Object.assign(gene, await prepareGene(file, gene.id, folder, how));
    } catch (error) {
      const { code, message, cause } = error as NodeJS.ErrnoException;
      const isDiskFault = error instanceof PipelineError && cause !== undefined;
      if (!code?.startsWith("PHYLO_") || code === "PHYLO_USAGE" || isDiskFault) throw error;
      gene.problem = { status: "failed", message };
    }
    genes.push(gene);
  }
  return genes;
}
