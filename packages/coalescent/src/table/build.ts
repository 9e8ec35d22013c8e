// Checks rows of concordance factors, maps individuals to species, and packs them.
import { CoalescentError, listSome } from "../errors";
import type { NoteOptions, QuartetTable } from "./table";

/** One quartet, as `parseCfTable` and `compileConcordance` give it. A number that is missing is NaN or absent. */
export interface QuartetRow {
  taxa: readonly string[];
  /** Of the topologies 12|34, 13|24 and 14|23. */
  factors: readonly { mean: number; lower?: number; upper?: number }[];
  genes?: number;
  /** Where it was read, for messages. */
  place?: string;
}

/** Options of `quartetTable`. */
export interface QuartetTableOptions extends NoteOptions {
  /** The species of each individual. A name that is not listed is a species of its own. */
  species?: ReadonlyMap<string, string>;
}

/** Three factors that are rounded to two decimals can miss 1 by this much. */
const MOST_ROUNDING = 0.015;
/** A quartet's sums: three factors, their lower and upper ends, the weight of its rows and their genes. */
const WIDTH = 11;
const WEIGHT = 9;
const GENES = 10;

/** How far rounding can have moved the sum: half a unit of each factor's last digit, for the most exact of them. */
function roundingOf(means: number[]): number {
  const isWhole = (scale: number) => means.every((mean) => Math.abs(mean * scale - Math.round(mean * scale)) < 1e-6);
  // Programs that round to significant digits, or read a sample of a chain, leave a little more.
  return (isWhole(100) ? MOST_ROUNDING : MOST_ROUNDING / 5) + 1e-12;
}

function checkRow({ taxa, factors, place }: QuartetRow, number: number): void {
  const refuse = (reason: string) =>
    new CoalescentError(`${place ? `${place}, row` : "Row"} ${number} of the quartets (${taxa.join(", ")}): ${reason}`);
  if (taxa.length !== 4 || factors.length !== 3) throw refuse("A row needs four taxa and three factors.");
  const means = factors.map(({ mean }) => mean);
  if (!means.every((mean) => mean >= 0)) throw refuse("A factor is missing or negative. Give all three, or none.");
  const sum = means[0] + means[1] + means[2];
  if (Math.abs(sum - 1) > 1e-6 && Math.abs(sum - 1) > roundingOf(means)) {
    throw refuse(`Its factors sum to ${Number(sum.toPrecision(6))}, not to 1. Correct the row or remove it.`);
  }
}

const lacksGenes = ({ genes, factors }: QuartetRow): boolean =>
  genes === 0 || factors.every(({ mean }) => Number.isNaN(mean)) || (!genes && factors.every(({ mean }) => mean === 0));

class Names {
  readonly list: string[] = [];
  private readonly indices = new Map<string, number>();

  index(name: string): number {
    if (!this.indices.has(name)) this.indices.set(name, this.list.push(name) - 1);
    return this.indices.get(name) as number;
  }
}

const keyOf = (members: number[]): string => String.fromCharCode(...[...members].sort((a, b) => a - b));

/** Sums the rows of each quartet of species, with its taxa in ascending order. */
class Tally {
  readonly species = new Names();
  readonly members: number[] = [];
  readonly sums: number[] = [];
  private readonly rows = new Map<string, number>();

  add(names: string[], { factors, genes = Number.NaN }: QuartetRow): void {
    const members = names.map((name) => this.species.index(name));
    const order = [0, 1, 2, 3].sort((i, j) => members[i] - members[j]);
    const key = keyOf(members);
    if (!this.rows.has(key)) {
      this.rows.set(key, this.sums.length);
      for (const position of order) this.members.push(members[position]);
      for (let i = 0; i < WIDTH; i++) this.sums.push(0);
    }
    const at = this.rows.get(key) as number;
    const weight = genes > 0 ? genes : 1;
    const total = this.sums[at + WEIGHT] + weight;
    // A running mean, which leaves a single row as it was.
    const blend = (slot: number, value = Number.NaN) => {
      this.sums[at + slot] += (weight / total) * (value - this.sums[at + slot]);
    };
    for (let topology = 0; topology < 3; topology++) {
      // Positions i and j, from 0, are paired in the topology (i XOR j) − 1.
      const { mean, lower, upper } = factors[(order[0] ^ order[topology + 1]) - 1];
      blend(topology, mean);
      blend(3 + topology, lower);
      blend(6 + topology, upper);
    }
    this.sums[at + WEIGHT] = total;
    // The individuals of a species share their genes.
    this.sums[at + GENES] = Math.max(this.sums[at + GENES], genes);
  }

  table(): QuartetTable {
    const count = this.members.length / 4;
    const column = (first: number, width: number) =>
      new Float64Array(width * count).map((_, i) => this.sums[WIDTH * Math.floor(i / width) + first + (i % width)]);
    const intervals = { lower: column(3, 3), upper: column(6, 3) };
    return {
      taxa: this.species.list,
      quartets: Int32Array.from(this.members),
      factors: column(0, 3),
      intervals: intervals.lower.every((lower, i) => lower <= intervals.upper[i]) ? intervals : undefined,
      genes: column(GENES, 1),
    };
  }
}

/** Catches a table of species that is for other data, or has its columns the wrong way round. */
function checkSpecies(names: string[], species: ReadonlyMap<string, string>, onNote: NoteOptions["onNote"]): void {
  const unlisted = names.filter((name) => !species.has(name));
  if (unlisted.length === names.length) {
    throw new CoalescentError(
      `The table of species lists none of the taxa (${listSome(names)}). Head its columns "individual" and "species".`,
    );
  }
  if (unlisted.length > 0) onNote?.(`Not in the table of species, so each is its own species: ${listSome(unlisted)}.`);
}

/**
 * Packs rows of concordance factors for the analyses of this package. The rows of one quartet of species are averaged,
 * weighted by their genes, and `taxa` keeps only some species. Left out, each with a note, are quartets without genes, rows that come again, rows with
 * two individuals of one species, and taxa that have no other rows.
 *
 * @throws CoalescentError if a row's factors do not sum to 1, or no row is left.
 * @example
 * const table = quartetTable(parseCfTable("t1,t2,t3,t4,CF12_34,CF13_24,CF14_23\na,b,c,d,0.8,0.1,0.1\n"));
 * table.taxa; // ["a", "b", "c", "d"]
 * table.factors; // [0.8, 0.1, 0.1]
 */
export function quartetTable(
  rows: Iterable<QuartetRow>,
  { species, taxa, onNote }: QuartetTableOptions & { taxa?: readonly string[] } = {},
): QuartetTable {
  const wanted = taxa && new Set(taxa);
  const individuals = new Names();
  const seen = new Set<string>();
  const tally = new Tally();
  // SNaQ writes the second individual of species S as S__2.
  const speciesOf = (name: string, row: QuartetRow) =>
    species?.get(name) ?? (name.endsWith("__2") && row.taxa.includes(name.slice(0, -3)) ? name.slice(0, -3) : name);
  const named = new Set<string>();
  const leftOut = { empty: 0, repeated: 0, withinSpecies: 0 };
  let number = 0;
  for (const row of rows) {
    number++;
    for (const name of row.taxa) individuals.index(name);
    const names = row.taxa.map((name) => speciesOf(name, row));
    for (const name of names) if (wanted?.has(name) !== false) named.add(name);
    if (!names.every((name) => named.has(name))) continue;
    if (lacksGenes(row)) {
      leftOut.empty++;
      continue;
    }
    checkRow(row, number);
    const key = keyOf(row.taxa.map((name) => individuals.index(name)));
    if (new Set(names).size < 4) leftOut.withinSpecies++;
    else if (seen.has(key)) leftOut.repeated++;
    else tally.add(names, row);
    seen.add(key);
  }
  if (species) checkSpecies(individuals.list, species, onNote);
  const unknown = taxa?.filter((taxon) => !named.has(taxon)) ?? [];
  if (unknown.length > 0) throw new CoalescentError(`No row has ${listSome(unknown)}. Check the spelling.`);
  if (leftOut.empty > 0) onNote?.(`Quartets without genes are left out: ${leftOut.empty}.`);
  if (leftOut.repeated > 0) onNote?.(`Rows that repeat an earlier quartet are left out: ${leftOut.repeated}.`);
  if (leftOut.withinSpecies > 0) onNote?.(`Rows that have a species twice are left out: ${leftOut.withinSpecies}.`);
  const table = tally.table();
  if (table.taxa.length === 0) throw new CoalescentError("No quartet of four different species has any genes.");
  for (const name of table.taxa) named.delete(name);
  if (named.size > 0) onNote?.(`Taxa without data are left out: ${listSome([...named])}.`);
  return table;
}
