import { formatNewick } from "@phylo/io/node";
import type { Phylogeny } from "@phylo/tree";
import type { ParameterSet } from "../frame/command";

export const newickOptions = {
  dendroscope: { type: "boolean", help: "Write Newick without γs, which Dendroscope does not read" },
} as const satisfies ParameterSet;

/** Extended Newick without brackets, which neither PhyloNetworks nor Dendroscope needs. */
export function networkNewick(network: Phylogeny, { dendroscope = false }: { dendroscope?: boolean }): string {
  const plain = dendroscope ? network.with({ inheritance: undefined, support: undefined }) : network;
  return formatNewick(plain, { annotations: "none" });
}

/** For a readable report, with six digits in each number. */
export const roundedNewick = (newick: string): string =>
  newick.replace(/(?<=:)\d+\.\d{7,}(e-\d+)?(?=[:,)])/g, (number) => String(Number(Number(number).toPrecision(6))));
