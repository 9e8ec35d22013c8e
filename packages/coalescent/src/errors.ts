/**
 * Factors, gene trees or a network that an analysis under the coalescent cannot take.
 *
 * @example
 * new CoalescentError("There are no quartets.").code; // "PHYLO_COALESCENT"
 */
export class CoalescentError extends Error {
  override readonly name = "CoalescentError";
  readonly code = "PHYLO_COALESCENT";
}

/** The first few names, for a message. */
export function listSome(names: readonly string[]): string {
  const shown = names.slice(0, 5).join(", ");
  return names.length > 5 ? `${shown} and ${names.length - 5} more` : shown;
}

export function checkCount(name: string, value: number, least: number): void {
  if (Number.isInteger(value) && value >= least) return;
  throw new CoalescentError(`${name} must be a whole number of at least ${least}, not ${value}.`);
}

/** The outgroup as a list, which is empty if there is none. */
export function checkOutgroup(outgroup: string | readonly string[] | undefined, taxa: readonly string[]): string[] {
  const names = [...new Set([outgroup ?? []].flat())];
  const strangers = names.filter((name) => !taxa.includes(name));
  if (strangers.length > 0) {
    throw new CoalescentError(
      `The outgroup has ${listSome(strangers)}, but the taxa are ${listSome(taxa)}. Check the spelling.`,
    );
  }
  if (names.length === taxa.length)
    throw new CoalescentError("The outgroup holds every taxon. Give some, but not all.");
  return names;
}
