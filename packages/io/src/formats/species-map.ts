import { ParseError } from "../errors";
import type { ReadOptions } from "../source/source";
import { cellText } from "../table/cells";
import { plainRows } from "../table/plain-rows";

const INDIVIDUAL = /^(individual|allele|sample|specimen|tip|taxon|taxa|trait|id)s?([ _]?(id|name))?$/i;
const SPECIES = /^(species|population)s?([ _]?(id|name))?$/i;

/**
 * The species of each individual, from a table with the columns "individual" (or "allele") and "species", or from one
 * of two columns without a header, the individual first.
 *
 * @example
 * parseSpeciesMap("species,allele\nPan,p1\nPan,p2\n").get("p2"); // "Pan"
 */
export function parseSpeciesMap(input: string | Uint8Array, options: ReadOptions = {}): Map<string, string> {
  const { file } = options;
  const rows = plainRows(input, options).map(({ cells, line }) => ({ cells: cells.map(cellText), line }));
  const headerAt = rows.findIndex(({ cells }) => [INDIVIDUAL, SPECIES].every((h) => cells.some((c) => h.test(c))));
  const [individualAt, speciesAt] = [INDIVIDUAL, SPECIES].map((heading, position) =>
    headerAt < 0 ? position : rows[headerAt].cells.findIndex((cell) => heading.test(cell)),
  );
  const species = new Map<string, string>();
  for (const { cells, line } of rows.slice(headerAt + 1)) {
    const individual = cells[individualAt];
    const name = cells[speciesAt];
    if (!individual || !name || (headerAt < 0 && cells.slice(2).some((cell) => cell !== ""))) {
      const reason = 'Each row needs an individual and its species, under the headings "individual" and "species".';
      throw new ParseError(reason, { file, line });
    }
    const earlier = species.get(individual) ?? name;
    if (earlier !== name)
      throw new ParseError(`"${individual}" is in both "${earlier}" and "${name}".`, { file, line });
    species.set(individual, name);
  }
  if (species.size === 0) throw new ParseError("There are no individuals in the table.", { file });
  return species;
}
