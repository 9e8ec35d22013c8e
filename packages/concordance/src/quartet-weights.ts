// The weights of the three topologies, for a block of quartets that share their first two taxa. In a tree, the paths
// between a, b and c meet at one node. A fourth tip d lies on the branch of c, which makes ab|cd, on that of b or of a,
// or, at a polytomy, on none of the three. So one look at a gene's partitions serves every d, and no tree is pruned.
import type { GeneSummary } from "./gene";

/** A gene whose tips are sorted by their taxon in the table. A taxon has several tips if it has several individuals. */
export interface IndexedGene {
  summary: GeneSummary;
  /** The tips of taxon t are those from `start[t]` up to `start[t + 1]`. */
  start: Int32Array;
  /** By tip: its taxon, and where its entries begin in `summary.branches`. */
  taxon: Int32Array;
  offset: Int32Array;
}

/** The quartets (a, b, c, d) with c from `firstC` up to `endC` and any later d, in that order. */
export interface Block {
  a: number;
  b: number;
  firstC: number;
  endC: number;
}

/** The quartets (a, b, c, d) for each c and d that follow one another in `others`. */
export interface ListedBlock {
  a: number;
  b: number;
  others: number[];
}

/** `taxonOf` gives undefined for a tip that is to be left out. */
export function indexGene(
  summary: GeneSummary,
  taxonCount: number,
  taxonOf: (tip: string) => number | undefined,
): IndexedGene {
  const tips = summary.taxa
    .map((name, index) => ({ taxon: taxonOf(name) ?? -1, offset: index * summary.weights.length }))
    .filter(({ taxon }) => taxon >= 0)
    .sort((x, y) => x.taxon - y.taxon);
  const start = new Int32Array(taxonCount + 1);
  for (const { taxon } of tips) start[taxon + 1]++;
  for (let taxon = 0; taxon < taxonCount; taxon++) start[taxon + 1] += start[taxon];
  const taxon = Int32Array.from(tips, (tip) => tip.taxon);
  return { summary, start, taxon, offset: Int32Array.from(tips, (tip) => tip.offset) };
}

/** The topology, or 3 for none, of tips on these branches of a node that parts the first three. */
const slotOf = (a: number, b: number, c: number, d: number): number => (d === c ? 0 : d === b ? 1 : d === a ? 2 : 3);

let parting = new Int32Array(0);

/** Fills `parting` with the partitions that have two tips on different branches, and counts them. */
function findParting({ weights, branches }: GeneSummary, atA: number, atB: number): number {
  if (parting.length < weights.length) parting = new Int32Array(2 * weights.length);
  const between = parting;
  let count = 0;
  for (let partition = 0; partition < weights.length; partition++) {
    between[count] = partition;
    count += Number(branches[atA + partition] !== branches[atB + partition]);
  }
  return count;
}

function addPair(gene: IndexedGene, tipA: number, tipB: number, block: Block, sums: Float64Array): void {
  const { start, taxon, offset } = gene;
  const { weights, branches } = gene.summary;
  const atA = offset[tipA];
  const atB = offset[tipB];
  const count = findParting(gene.summary, atA, atB);
  const between = parting;
  const taxonCount = start.length - 1;
  let firstQuartet = 0;
  for (let c = block.firstC; c < block.endC; c++) {
    const row = firstQuartet - (c + 1);
    firstQuartet += taxonCount - c - 1;
    for (let tipC = start[c]; tipC < start[c + 1]; tipC++) {
      const atC = offset[tipC];
      for (let i = 0; i < count; i++) {
        const partition = between[i];
        const branchA = branches[atA + partition];
        const branchB = branches[atB + partition];
        const branchC = branches[atC + partition];
        if (branchC === branchA || branchC === branchB) continue;
        const weight = weights[partition];
        for (let tipD = start[c + 1]; tipD < offset.length; tipD++) {
          const slot = slotOf(branchA, branchB, branchC, branches[offset[tipD] + partition]);
          sums[4 * (row + taxon[tipD]) + slot] += weight;
        }
      }
    }
  }
}

/** Like `addPair`, for only the quartets whose c and d are listed, one after the other, in `others`. */
function addListed(gene: IndexedGene, tipA: number, tipB: number, others: readonly number[], sums: Float64Array): void {
  const { start, offset } = gene;
  const { weights, branches } = gene.summary;
  const atA = offset[tipA];
  const atB = offset[tipB];
  const count = findParting(gene.summary, atA, atB);
  const between = parting;
  for (let quartet = 0; 2 * quartet < others.length; quartet++) {
    const c = others[2 * quartet];
    const d = others[2 * quartet + 1];
    for (let tipC = start[c]; tipC < start[c + 1]; tipC++) {
      const atC = offset[tipC];
      for (let i = 0; i < count; i++) {
        const partition = between[i];
        const branchA = branches[atA + partition];
        const branchB = branches[atB + partition];
        const branchC = branches[atC + partition];
        if (branchC === branchA || branchC === branchB) continue;
        for (let tipD = start[d]; tipD < start[d + 1]; tipD++) {
          sums[4 * quartet + slotOf(branchA, branchB, branchC, branches[offset[tipD] + partition])] +=
            weights[partition];
        }
      }
    }
  }
}

/** Fills `weights` with three for each quartet and gene, in that order. An unresolved quartet gives a third to each. */
export function fillBlock(
  genes: readonly IndexedGene[],
  block: Block | ListedBlock,
  quartets: number,
  weights: Float64Array,
): void {
  const sums = new Float64Array(4 * quartets);
  genes.forEach((gene, index) => {
    const { start } = gene;
    sums.fill(0);
    for (let tipA = start[block.a]; tipA < start[block.a + 1]; tipA++) {
      for (let tipB = start[block.b]; tipB < start[block.b + 1]; tipB++) {
        if ("others" in block) addListed(gene, tipA, tipB, block.others, sums);
        else addPair(gene, tipA, tipB, block, sums);
      }
    }
    for (let quartet = 0; quartet < quartets; quartet++) {
      const at = 3 * (quartet * genes.length + index);
      const third = sums[4 * quartet + 3] / 3;
      for (let topology = 0; topology < 3; topology++) weights[at + topology] = sums[4 * quartet + topology] + third;
    }
  });
}
