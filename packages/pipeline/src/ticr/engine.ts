import type { Alignment } from "@phylo/sequence";

/** A gene as its program is to get it. */
export interface PreparedGene {
  /** The content of the program's input file. */
  text: string;
  /** The program's arguments. It runs in a folder of the gene's own. */
  args: string[];
  /** The real name of each taxon that the program knows by another. */
  aliases: Map<string, string>;
  /** What the gene's own settings ask to drop from each run. */
  burnin: number;
  /** What the user's settings undo of the gene's own. */
  overridden?: string[];
  /**
   * An "uninformative" gene is not run. An "unlinked" one may leave several trees a run, which a stored summary without
   * this remark may have pooled.
   */
  remark?: "uninformative" | "unlinked";
}

export interface GeneInput {
  alignment: Alignment;
  /** The text of its file, if that is Nexus. */
  nexus: string | undefined;
  seed: number;
}

/** A program that samples the trees of a gene. */
export interface Engine {
  title: string;
  /** The names that it is installed under, the best first. */
  programs: readonly string[];
  install: string;
  inputName: string;
  /** How many cores the program at this path keeps busy. */
  cores(path: string): number;
  /** The names of the files that hold its samples, among those that it left. */
  samples(names: string[]): string[];
  /** What is wrong with the content of those files, as the rest of a sentence about the program. */
  checkSamples(contents: Buffer[]): string | undefined;
  /** Those of the samples that are runs of one tree. Default: all. */
  runsAmong?(names: string[], read: (name: string) => Buffer): string[];
  bestTree?: string;
  /** Arguments that change how trees are written and not which, so that stored samples need not have had them. */
  writingArgs?: string[];
  /** The length up to which an edge resolves nothing, from the input file. Default: all edges count. */
  emptyLength?(input: string): number;
  /** How it goes on in the folder of a run that was killed. */
  resumption?: {
    hasCheckpoint(names: string[]): boolean;
    /** Mends what a kill can leave half-written. */
    mend?(folder: string): void;
    /** The input for that, unless this one cannot be continued. */
    input(text: string): string | undefined;
    isWhole(samples: Buffer[]): boolean;
  };
}

const NO_DATA = { nucleotide: /^[-?.nx]*$/i, other: /^[-?.x]*$/i };

/** The rows that say anything. A taxon with only gaps is not in the gene, and a program would place it at random. */
export function informativeRows(alignment: Alignment): { name: string; letters: string }[] {
  const empty = alignment.alphabet === "dna" || alignment.alphabet === "rna" ? NO_DATA.nucleotide : NO_DATA.other;
  return allRows(alignment).filter(({ letters }) => !empty.test(letters));
}

export function allRows(alignment: Alignment): { name: string; letters: string }[] {
  return alignment.sequences.map((sequence) => ({ name: sequence.id, letters: String(sequence) }));
}

/** Lines of names and letters. A name that `isSafe` refuses, or that differs from another only in case, gets an alias. */
export function matrixLines(rows: { name: string; letters: string }[], isSafe: RegExp) {
  const aliases = new Map<string, string>();
  const taken = new Set<string>();
  const lines = rows.map(({ name, letters }, index) => {
    const keeps = isSafe.test(name) && !name.startsWith("phylo_") && !taken.has(name.toLowerCase());
    const label = keeps ? name : `phylo_${index + 1}`;
    taken.add(label.toLowerCase());
    if (!keeps) aliases.set(label, name);
    // Anything but a residue is unknown, so that no letter can end the matrix.
    return `${label} ${letters
      .replace(/[.~]/g, "-")
      .replace(/[^a-z0-9-]/gi, "?")
      .toUpperCase()}\n`;
  });
  return { text: lines.join(""), aliases };
}
