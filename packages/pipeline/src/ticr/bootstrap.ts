// What the programs that bootstrap have in common. They resolve every tree in full, whether or not the data do.
import type { Alignment } from "@phylo/sequence";
import { informativeRows, matrixLines, type PreparedGene } from "./engine";

const STATES = { nucleotide: "ACGTU", protein: "ACDEFGHIKLMNPQRSTVWY", other: "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ" };
/** RAxML and IQ-TREE give no edge less than 1e-6, and may stop a little above it. */
const SHORTEST_LENGTH = 2e-6;
const FEWEST_CHANGES = 0.01;

/** Whether some site has two states that each occur twice, which is the least that can group taxa. */
function hasInformativeSite(rows: readonly { letters: string }[], { alphabet, columnCount }: Alignment): boolean {
  const isNucleotide = alphabet === "dna" || alphabet === "rna";
  const states = isNucleotide ? STATES.nucleotide : alphabet === "protein" ? STATES.protein : STATES.other;
  const counts = new Map<string, number>();
  for (let column = 0; column < columnCount; column++) {
    counts.clear();
    let shared = 0;
    for (const { letters } of rows) {
      const letter = letters[column].toUpperCase();
      if (!states.includes(letter)) continue;
      const state = isNucleotide && letter === "U" ? "T" : letter;
      const count = (counts.get(state) ?? 0) + 1;
      counts.set(state, count);
      if (count === 2 && ++shared === 2) return true;
    }
  }
  return false;
}

/** A gene as PHYLIP, for a program with these arguments. */
export function preparePhylip(alignment: Alignment, args: string[]): PreparedGene {
  const rows = informativeRows(alignment);
  const { text, aliases } = matrixLines(rows, /^[\w.-]{1,90}$/);
  const remark = hasInformativeSite(rows, alignment) ? undefined : "uninformative";
  return { text: `${rows.length} ${alignment.columnCount}\n${text}`, args, aliases, burnin: 0, remark };
}

/** The length of an edge on which next to no change is expected in the whole of a PHYLIP alignment. */
export function emptyLength(phylip: string): number {
  const sites = Number(/^\d+ (\d+)/.exec(phylip)?.[1]);
  return Math.max(SHORTEST_LENGTH, FEWEST_CHANGES / sites);
}
