// The table of quartet concordance factors that SNaQ reads.
import { ParseError } from "../errors";
import type { ReadOptions } from "../source/source";
import { cellText, isMissingNumber } from "../table/cells";
import { plainRows } from "../table/plain-rows";
import type { Row } from "../table/rows";
import { formatCsvRow } from "./csv-write";

/** One row of a table of concordance factors. A number that is missing is NaN. */
export interface CfRow {
  taxa: string[];
  /** Of the topologies 12|34, 13|24 and 14|23. */
  factors: { mean: number; lower: number; upper: number }[];
  genes: number;
  /** Its file and line, if `withPlaces` was set. */
  place?: string;
}

const TAXA = ["taxon1", "taxon2", "taxon3", "taxon4"];
const FACTORS = ["CF12_34", "CF13_24", "CF14_23"];
const HEADER = /* @__PURE__ */ [TAXA, FACTORS.flatMap((name) => [name, `${name}_lo`, `${name}_hi`]), "ngenes"].flat();
const NUMBER = /^[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?$/i;

/** What the spellings of one heading have in common. */
const headingKey = (heading: string): string =>
  heading
    .toLowerCase()
    .replace(/[\s._|-]/g, "")
    .replace(/^tx?(?=\d$)/, "taxon")
    .replace(/^genes$/, "ngenes")
    .replace(/^obscf1([234])$/, (_, partner) => `cf1${partner}${"234".replace(partner, "")}`);

const isHeader = ({ cells }: Row): boolean => cells.some((cell) => cell.length < 20 && headingKey(cell) === "cf1234");

/**
 * The rows of a table of concordance factors, with headings such as CF12_34, CF12.34 or obsCF12 in any order. The columns of
 * intervals and `ngenes` may be absent. A header that comes again, as in joined files, is passed over.
 *
 * @example
 * const [row] = parseCfTable("t1,t2,t3,t4,CF12.34,CF13.24,CF14.23\na,b,c,007,0.8,0.1,0.1\n");
 * row.taxa; // ["a", "b", "c", "007"]
 * row.factors[0].mean; // 0.8
 */
export function parseCfTable(
  input: string | Uint8Array,
  options: ReadOptions & { withPlaces?: boolean } = {},
): CfRow[] {
  const { file } = options;
  const rows = plainRows(input, options);
  const start = rows.findIndex(isHeader);
  if (start < 0) throw new ParseError("No row has the heading CF12_34. This is not a table of quartets.", { file });
  const table: CfRow[] = [];
  let header = rows[start];
  let columns: number[] = [];
  for (const row of rows.slice(start)) {
    const { cells, line } = row;
    if (isHeader(row)) {
      header = row;
      const keys = cells.map(headingKey);
      columns = HEADER.map((name) => keys.indexOf(headingKey(name)));
      const absent = [...TAXA, ...FACTORS].find((name) => !keys.includes(headingKey(name)));
      if (absent) throw new ParseError(`The header has no column ${absent}.`, { file, line });
      continue;
    }
    if (columns.some((column) => column >= cells.length) || cells.slice(header.cells.length).some(cellText)) {
      throw new ParseError(`The row has ${cells.length} cells, and the header ${header.cells.length}.`, { file, line });
    }
    const refuse = (index: number, reason: string) =>
      new ParseError(reason, { file, line, column: cellText(header.cells[columns[index]]) });
    const number = (index: number, most: number) => {
      const text = columns[index] < 0 ? "" : cellText(cells[columns[index]]);
      if (isMissingNumber(text) || text === "missing") return Number.NaN;
      const value = NUMBER.test(text) && (most === 1 || !/,\d{3}$/.test(text)) ? Number(text.replace(",", ".")) : -1;
      if (value >= 0 && value <= most + 1e-9) return value;
      throw refuse(index, `"${text}" is not ${most === 1 ? "a number from 0 to 1" : "a plain number of genes"}.`);
    };
    const taxa = columns.slice(0, 4).map((column) => cellText(cells[column]));
    if (taxa.includes("")) throw refuse(taxa.indexOf(""), "The taxon has no name.");
    const factors = [4, 7, 10].map((at) => ({
      mean: number(at, 1),
      lower: number(at + 1, 1),
      upper: number(at + 2, 1),
    }));
    const quartet: CfRow = { taxa, factors, genes: number(13, Number.MAX_VALUE) };
    if (options.withPlaces) quartet.place = file === undefined ? `Line ${line}` : `${file}, line ${line}`;
    table.push(quartet);
  }
  return table;
}

/**
 * Rows as the CSV that SNaQ reads, with NA for what is missing. To stream a table, give it in parts, and
 * `header: false` for all but the first.
 *
 * @example
 * formatCfTable([]).split(",").length; // 14
 */
export function formatCfTable(rows: Iterable<CfRow>, { header = true }: { header?: boolean } = {}): string {
  let text = header ? formatCsvRow(HEADER) : "";
  for (const { taxa, factors, genes } of rows) {
    text += formatCsvRow([...taxa, ...factors.flatMap(({ mean, lower, upper }) => [mean, lower, upper]), genes]);
  }
  return text;
}
