// Checks rows of concordance factors, maps individuals to species, and packs them.
import { CoalescentError, listSome } from "../errors";
import { checkNames, type TaxonOptions } from "./names";
import type { QuartetRow, QuartetTable } from "./table";
import { inAscendingOrder, keyOf, Names, Tally } from "./tally";

/** How far rounding can have moved a factor: by more if it has no more than two decimals. */
const roundingOf = (mean: number): number => (Math.abs(100 * mean - Math.round(100 * mean)) < 1e-6 ? 0.005 : 0.001);

function checkRow({ taxa, factors, place }: QuartetRow, number: number): void {
  const refuse = (reason: string) =>
    new CoalescentError(`${place ? `${place}, row` : "Row"} ${number} of the quartets (${taxa.join(", ")}): ${reason}`);
  if (taxa.length !== 4 || factors.length !== 3) throw refuse("A row needs four taxa and three factors.");
  const means = factors.map(({ mean }) => mean);
  if (!means.every((mean) => mean >= 0)) throw refuse("A factor is missing or negative. Give all three, or none.");
  const sum = means[0] + means[1] + means[2];
  if (Math.abs(sum - 1) > means.reduce((slack, mean) => slack + roundingOf(mean), 1e-9)) {
    throw refuse(`Its factors sum to ${Number(sum.toPrecision(6))}, not to 1. Correct the row or remove it.`);
  }
}

const lacksGenes = ({ genes, factors }: QuartetRow): boolean =>
  genes === 0 || factors.every(({ mean }) => Number.isNaN(mean)) || (!genes && factors.every(({ mean }) => mean === 0));

/** Tells which rows say again what an earlier one said, in whatever order of the taxa. */
class Repeats {
  readonly individuals = new Names();
  /** How many rows had the names of an earlier one, but other factors. */
  varied = 0;
  private readonly seen = new Map<string, number[]>();

  has({ taxa, factors }: QuartetRow): boolean {
    const members = taxa.map((name) => this.individuals.index(name));
    const [first, second, third] = inAscendingOrder(members, factors);
    const fingerprint = first.mean + Math.E * second.mean + Math.PI * third.mean;
    const earlier = this.seen.get(keyOf(members));
    if (earlier?.includes(fingerprint)) return true;
    if (earlier) this.varied++;
    this.seen.set(keyOf(members), [...(earlier ?? []), fingerprint]);
    return false;
  }
}

/**
 * Packs rows of concordance factors for the analyses of this package. The rows of one quartet of species are averaged,
 * weighted by their genes, and `taxa` keeps only some species. Left out, each with a note, are quartets without genes,
 * rows that come again with the same factors, rows that have a species twice, and taxa that have no other rows.
 *
 * @throws CoalescentError if a row's factors do not sum to 1, or no row is left.
 * @example
 * const table = quartetTable(parseCfTable("t1,t2,t3,t4,CF12_34,CF13_24,CF14_23\na,b,c,d,0.8,0.1,0.1\n"));
 * table.taxa; // ["a", "b", "c", "d"]
 * table.factors; // [0.8, 0.1, 0.1]
 */
export function quartetTable(rows: Iterable<QuartetRow>, options: TaxonOptions = {}): QuartetTable {
  const { species, taxa, onNote } = options;
  const wanted = taxa && new Set(taxa);
  const repeats = new Repeats();
  const tally = new Tally();
  // SNaQ writes the second individual of species S as S__2.
  const speciesOf = (name: string, row: QuartetRow) =>
    species?.get(name) ?? (name.endsWith("__2") && row.taxa.includes(name.slice(0, -3)) ? name.slice(0, -3) : name);
  const named = new Set<string>();
  const leftOut = { empty: 0, repeated: 0, withinSpecies: 0 };
  let number = 0;
  for (const row of rows) {
    number++;
    for (const name of row.taxa) repeats.individuals.index(name);
    const names = row.taxa.map((name) => speciesOf(name, row));
    for (const name of names) if (wanted?.has(name) !== false) named.add(name);
    if (!names.every((name) => named.has(name))) continue;
    if (lacksGenes(row)) {
      leftOut.empty++;
      continue;
    }
    checkRow(row, number);
    if (new Set(names).size < 4) leftOut.withinSpecies++;
    else if (repeats.has(row)) leftOut.repeated++;
    else tally.add(names, row);
  }
  checkNames(repeats.individuals.list, options);
  if (leftOut.empty > 0) onNote?.(`Quartets without genes are left out: ${leftOut.empty}.`);
  if (leftOut.repeated > 0) onNote?.(`Repeated rows are left out: ${leftOut.repeated}.`);
  // SNPs2CF writes a row for each choice of individuals, under the names of their species.
  if (repeats.varied > 0)
    onNote?.(`Rows that give an earlier quartet other factors are averaged in: ${repeats.varied}.`);
  if (leftOut.withinSpecies > 0) onNote?.(`Rows that have a species twice are left out: ${leftOut.withinSpecies}.`);
  const table = tally.table();
  if (table.taxa.length === 0) throw new CoalescentError("No quartet of four different species has any genes.");
  for (const name of table.taxa) named.delete(name);
  if (named.size > 0) onNote?.(`Taxa without data are left out: ${listSome([...named])}.`);
  return table;
}
