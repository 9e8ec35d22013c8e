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
