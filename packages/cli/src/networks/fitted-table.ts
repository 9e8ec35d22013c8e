import type { QuartetTable } from "@phylo/coalescent";
import { formatCsvRow } from "@phylo/io/node";

const TOPOLOGIES = ["12_34", "13_24", "14_23"];

/** Observed beside expected factors, and one more column. With the headings of a table of factors, the file is one. */
export function* fittedTable(
  { table, expected }: { table: QuartetTable; expected: Float64Array },
  [heading, byRow]: [string, Float64Array],
  rows: Iterable<number> = byRow.keys(),
): Generator<string> {
  const factors = ["CF", "expected"].flatMap((kind) => TOPOLOGIES.map((topology) => kind + topology));
  yield formatCsvRow(["taxon1", "taxon2", "taxon3", "taxon4", ...factors, "ngenes", heading]);
  for (const row of rows) {
    const taxa = Array.from(table.quartets.subarray(4 * row, 4 * row + 4), (taxon) => table.taxa[taxon]);
    const values = [table.factors, expected].flatMap((column) => [...column.subarray(3 * row, 3 * row + 3)]);
    yield formatCsvRow([...taxa, ...values, table.genes[row], byRow[row]]);
  }
}
