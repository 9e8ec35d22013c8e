/** A rough guess at one run of the search, from which to tell whether threads repay their start. */
export const secondsARun = (quartets: number, hybrids: number): number => (hybrids + 0.2) * (0.01 + 1e-4 * quartets);
