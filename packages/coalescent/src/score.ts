import type { Phylogeny } from "@phylo/tree";
import { CompiledNetwork, type EdgeValues, pseudoDeviance } from "./expected/compile";
import { optimizeValues } from "./expected/optimize";
import { givenValues } from "./expected/values";
import { type UnidentifiedValue, unidentifiedValues } from "./identify";
import { matchTaxa } from "./table/match";
import type { NoteOptions, QuartetTable } from "./table/table";

/** Options of `scoreNetwork`. */
export interface ScoreNetworkOptions extends NoteOptions {
  /** Finds the best lengths, up to 20, and γs. The network then needs none. Default false. */
  optimize?: boolean;
}

/** How well a network explains concordance factors. */
export interface NetworkScore {
  /** The pseudo-deviance, Σ 100 · observed · ln(observed / expected). Smaller is better, and 0 is a perfect fit. */
  score: number;
  /** As it was scored: without taxa that have no data, and with the optimised values. */
  network: Phylogeny;
  /** The quartets that were scored. */
  table: QuartetTable;
  /** In the order of `table.factors`. */
  expected: Float64Array;
  /** Each quartet's part of the score. */
  quartetScores: Float64Array;
  /**
   * The score's derivatives, by edge of `network`. Moving inheritance from one parent edge to another changes the
   * score at the difference of their two entries.
   */
  gradient: EdgeValues;
  /** After `optimize`: the values that the factors do not fix. */
  unidentified?: UnidentifiedValue[];
}

/**
 * The concordance factors that the network multispecies coalescent expects, in the order of `table.factors`. They are
 * exact for a tree or a network of any level, with lengths in coalescent units.
 *
 * @throws CoalescentError if the network lacks a taxon, or a length or γ that a factor depends on.
 * @example
 * const table = quartetTable(parseCfTable("t1,t2,t3,t4,CF12_34,CF13_24,CF14_23\na,b,c,d,0.8,0.1,0.1\n"));
 * expectedFactors(parseNewick("((a,b):1,c,d);"), table); // [0.755, 0.123, 0.123]
 */
export function expectedFactors(network: Phylogeny, table: QuartetTable): Float64Array {
  const compiled = new CompiledNetwork(network, table);
  return compiled.expected(givenValues(compiled));
}

/**
 * Scores a tree or a network of any level by the pseudolikelihood of Solís-Lemus & Ané (2016), on the taxa that it
 * shares with the table.
 *
 * @throws CoalescentError if they share no quartet, or a length or γ is missing and `optimize` is not set.
 * @example
 * const table = quartetTable(parseCfTable("t1,t2,t3,t4,CF12_34,CF13_24,CF14_23\na,b,c,d,0.8,0.1,0.1\n"));
 * scoreNetwork(parseNewick("((a,b):1,c,d);"), table).score; // 0.579
 * scoreNetwork(parseNewick("((a,b),c,d);"), table, { optimize: true }).network.length[1]; // 1.204
 */
export function scoreNetwork(network: Phylogeny, table: QuartetTable, options: ScoreNetworkOptions = {}): NetworkScore {
  const matched = matchTaxa(network, table, options);
  const { factors, genes } = matched.table;
  const compiled = new CompiledNetwork(matched.network, matched.table);
  const values = options.optimize ? optimizeValues(compiled) : givenValues(compiled);
  const expected = compiled.expected(values);
  const quartetScores = genes.map((_, row) => pseudoDeviance(factors, expected, 3 * row, 3 * row + 3));
  const { edgeChild, isTree } = matched.network;
  const inheritance = values.inheritance.map((gamma, edge) =>
    matched.network.isHybrid(edgeChild[edge]) ? gamma : Number.NaN,
  );
  const optimized = { length: values.length, inheritance: isTree ? undefined : inheritance };
  return {
    score: quartetScores.reduce((sum, part) => sum + part, 0),
    network: options.optimize ? matched.network.with(optimized) : matched.network,
    table: matched.table,
    expected,
    quartetScores,
    gradient: compiled.scoreWithGradient(values).gradient,
    unidentified: options.optimize ? unidentifiedValues(compiled, values) : undefined,
  };
}
