import { CoalescentError, listSome } from "../errors";
import type { NoteOptions } from "./table";

/** How the names in the data become taxa. */
export interface QuartetTableOptions extends NoteOptions {
  /** The species of each individual. A name that is not listed is a species of its own. */
  species?: ReadonlyMap<string, string>;
}

export type TaxonOptions = QuartetTableOptions & { taxa?: readonly string[] };

/** Catches a table of species that is for other data or has its columns the wrong way round, and misspelt taxa. */
export function checkNames(names: readonly string[], { species, taxa = [], onNote }: TaxonOptions): void {
  const unlisted = names.filter((name) => species && !species.has(name));
  if (unlisted.length > 0 && unlisted.length === names.length) {
    throw new CoalescentError(
      `The table of species lists none of the taxa (${listSome(names)}). Head its columns "individual" and "species".`,
    );
  }
  if (unlisted.length > 0) onNote?.(`Not in the table of species, so each is its own species: ${listSome(unlisted)}.`);
  const present = new Set(names.map((name) => species?.get(name) ?? name));
  const unknown = taxa.filter((taxon) => !present.has(taxon));
  if (unknown.length > 0) throw new CoalescentError(`The data have no taxon ${listSome(unknown)}. Check the spelling.`);
}
