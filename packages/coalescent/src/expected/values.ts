// The lengths and γs that a network must have to be evaluated.
import { describeNode, inheritances, type Phylogeny } from "@phylo/tree";
import { CoalescentError } from "../errors";
import type { CompiledNetwork, EdgeValues } from "./compile";

const ADVICE = "Give it in the network, or have the lengths and γs optimised (--optimize).";

export function checkLength(network: Phylogeny, edge: number, advice: string): void {
  const length = network.length[edge];
  if (length >= 0) return;
  const fault = Number.isNaN(length) ? "has no length" : `has the length ${length}`;
  const place = describeNode(network, network.edgeChild[edge]);
  throw new CoalescentError(
    `An edge above ${place} ${fault}, and needs one of 0 or more in coalescent units. ${advice}`,
  );
}

/** Equal shares would be a guess, and give wrong factors without a word. */
export function checkGammas(network: Phylogeny, hybrid: number, advice: string): void {
  const unknown = network.node(hybrid).parentEdges.filter(({ inheritance }) => inheritance === undefined);
  if (unknown.length > 1) throw new CoalescentError(`There is no γ above ${describeNode(network, hybrid)}. ${advice}`);
}

export function givenValues({ network, lineages }: CompiledNetwork): EdgeValues {
  for (let edge = 1; edge <= network.edgeCount; edge++) {
    if (lineages.needsLength[edge]) checkLength(network, edge, ADVICE);
    if (lineages.needsGamma[edge]) checkGammas(network, network.edgeChild[edge], ADVICE);
  }
  return { length: network.length, inheritance: inheritances(network) };
}
