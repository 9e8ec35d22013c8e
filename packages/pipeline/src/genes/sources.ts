// Decides which files make up which genes.
import { resolve } from "node:path";
import { PipelineError, wrongCall } from "../errors";
import { listSome, type RunObserver } from "../observer";
import type { FileFinder, FoundFile } from "./files";
import { sniffFormat } from "./head";

/** In a folder or tarball, only the first of these kinds that it has is read: the others say the same again. */
const KINDS = ["mbsum", "runs", "bootstraps", "best", "trees", "table"] as const;
type Kind = (typeof KINDS)[number];

export interface GeneSource {
  name: string;
  /** An mbsum file, the MCMC runs of one gene, one gene's trees, or a file in which each tree is a gene. */
  kind: "mbsum" | "runs" | "sample" | "genes";
  files: { name: string; path: string; size: number }[];
}

/** What MrBayes and RAxML write beside the trees. */
export const BY_PRODUCTS = /\.(p|mcmc|ckp~?|[lptv]stat|parts|trprobs|con(\.tre)?|log)$|(^|\/)RAxML_(info|log)\.[^/]*$/;

const RUN_FILE = /\.t(\.gz)?$/;
/** An mbsum file may have names in its trees, and then passes for Newick. */
const COUNTED_TREE = /^\s*\([^;\r\n]*;[ \t]+\d+[ \t]*([\r\n]|$)/;
const MRBAYES_RUN = /^\s*#nexus\s+\[ID:[^\]]*\]\s+(\[Param:|begin trees)/i;
const NEXUS_INPUT = /begin\s+(data|characters|mrbayes)\s*;/i;
const BOOTSTRAP_FILE = /(^|[/\\])RAxML_bootstrap\.[^/\\]*$|\.(ufboot|boottrees|bootstraps)(\.gz)?$/;
const BEST_FILE = /(^|[/\\])RAxML_bestTree\.[^/\\]*$|\.(treefile|bestTree)(\.gz)?$/;

/** Names tell runs, bootstraps and best trees apart, which are all Nexus or Newick to io's sniffers. */
function kindOf({ name, head }: FoundFile): Kind | undefined {
  const format = sniffFormat(head, ["trees"]);
  if (format === "mbsum" || COUNTED_TREE.test(head)) return "mbsum";
  if (RUN_FILE.test(name) || MRBAYES_RUN.test(head)) return "runs";
  if (BOOTSTRAP_FILE.test(name)) return "bootstraps";
  if (BEST_FILE.test(name)) return "best";
  if (/\bCF12[._ |-]?34\b/i.test(head)) return "table";
  if (format === "nexus" ? !NEXUS_INPUT.test(head) : format === "newick" ? head.includes("(") : format) return "trees";
  // These are read in spite of their content, so that a damaged gene is an error and not a silent loss.
  if (/\.in(\.gz)?$/.test(name)) return "mbsum";
  return /\.(nwk|newick|tre|trees?)(\.gz)?$/.test(name) ? "trees" : undefined;
}

function chooseIn(input: string, files: FoundFile[], { onNote }: RunObserver): { file: FoundFile; kind: Kind }[] {
  const sorted = files.map((file) => ({ file, kind: kindOf(file) }));
  const kind = KINDS.find((candidate) => sorted.some((entry) => entry.kind === candidate));
  if (kind === undefined) {
    throw new PipelineError(`${input} has no mbsum files, .t files or gene trees. For alignments, use "phylo ticr".`);
  }
  const others = sorted.filter((entry) => entry.kind !== kind).map(({ file }) => file.name);
  if (others.length > 0) {
    onNote?.(`${input}: ${files.length - others.length} files of one kind are read. Not read: ${listSome(others)}.`);
  }
  return sorted.filter((entry) => entry.kind === kind).map(({ file }) => ({ file, kind }));
}

/** The name that the runs of one gene share. */
const geneOfRun = (name: string): string => name.replace(/\.gz$/, "").replace(/(^|[._/\\-])run\d+(?=\.[^/\\]*$)/, "$1");

/** The genes that the arguments stand for, or else finished tables. */
export async function findGenes(
  inputs: readonly string[],
  finder: FileFinder,
  { genePer: per, ...options }: RunObserver & { genePer?: "tree" | "file" },
): Promise<{ sources: GeneSource[]; tables: FoundFile[] }> {
  const chosen = new Map<string, { file: FoundFile; kind: Kind }>();
  for (const input of inputs) {
    const { files, isContainer } = await finder.find(input);
    const entries = isContainer
      ? chooseIn(input, files, options)
      : [{ file: files[0], kind: kindOf(files[0]) ?? "trees" }];
    for (const entry of entries) {
      const key = resolve(entry.file.name);
      if (chosen.has(key)) throw wrongCall(`${entry.file.name} is given twice, and would count twice.`);
      chosen.set(key, entry);
    }
  }
  const all = [...chosen.values()];
  const tables = all.filter(({ kind }) => kind === "table").map(({ file }) => file);
  if (tables.length > 0 && tables.length < all.length) {
    throw wrongCall(`${tables[0].name} is a finished table, and cannot be mixed with genes.`);
  }
  const isPerTree = per === undefined ? all.length === 1 && all[0].kind !== "bootstraps" : per === "tree";
  const sources = new Map<string, GeneSource>();
  for (const { file, kind } of tables.length > 0 ? [] : all) {
    const key = resolve(kind === "runs" ? geneOfRun(file.name) : file.name);
    const role = kind === "mbsum" || kind === "runs" ? kind : isPerTree ? "genes" : "sample";
    const source = sources.get(key) ?? { name: file.name, kind: role, files: [] };
    source.files.push({ name: file.name, path: file.path, size: file.size });
    sources.set(key, source);
  }
  return { sources: [...sources.values()], tables };
}
