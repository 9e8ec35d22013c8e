import type { DistanceMatrix } from "@phylo/distance";
import { factorLdl } from "@phylo/numeric";
import { covarianceMatrix, describeNode, keepTips, type Phylogeny } from "@phylo/tree";
import { CoalescentError, checkOutgroup, listSome } from "../errors";
import type { Gene } from "../genes";
import { rootNetwork } from "../root";
import { distinctTipLabels } from "../table/match";
import type { QuartetTableOptions } from "../table/names";
import type { NoteOptions } from "../table/table";
import { type PairClass, pairClasses } from "./design";
import { geneDistances, type MeanDistances, matrixDistances } from "./distances";
import { fitAges } from "./fit-ages";

/** Options of `calibrateNetwork`. */
export interface NetworkCalibrationOptions extends QuartetTableOptions {
  /** First roots the network on the edge that parts these taxa from the rest. */
  outgroup?: string | readonly string[];
  /** Scales all ages so that the root has this one. Otherwise they are in the distances' units, at the genes' mean rate. */
  rootAge?: number;
}

/** What `calibrateNetwork` finds. */
export interface NetworkCalibration {
  /** Every path from its root to a tip has the same length, and no edge has a negative one. */
  network: Phylogeny;
  /** By node of `network`. */
  ages: Float64Array;
  /** The nodes whose age the distances leave open, as they do that of a hybrid. */
  undetermined: number[];
  /** The root of the sum of squared residuals over that of the squared distances: 0 for a perfect fit. */
  relativeError: number;
  /** Tips with no length above them, if they make the covariance of a trait singular; otherwise none. */
  singularTips: string[];
}

function rooted(network: Phylogeny, { outgroup: given, onNote }: NetworkCalibrationOptions): Phylogeny {
  const outgroup = checkOutgroup(given, network.tipLabels());
  if (outgroup.length > 0) {
    const result = rootNetwork(network, outgroup);
    if (!("reason" in result)) return result;
    throw new CoalescentError(
      `The network cannot be rooted, since ${result.reason}. Give the outgroup to the search, which offers a network ` +
        "that it can root.",
    );
  }
  const children = network.root.children.length;
  if (network.rooted === false || (children > 2 && !network.rooted)) {
    onNote?.(
      `The network looks unrooted, with ${children} edges at its outermost node. That node is taken as the root, ` +
        "and the ages are wrong if it is not. Give an outgroup.",
    );
  }
  return network;
}

function withData(network: Phylogeny, { taxa, weights }: MeanDistances, { onNote }: NoteOptions): Phylogeny {
  const hasData = new Uint8Array(taxa.length);
  for (let pair = 0; pair < weights.length; pair++) {
    if (weights[pair] > 0) hasData[Math.floor(pair / taxa.length)] = hasData[pair % taxa.length] = 1;
  }
  const kept = taxa.filter((_, taxon) => hasData[taxon]);
  if (kept.length === taxa.length || kept.length === 0) return network;
  onNote?.(`Without a distance, so left out of the network: ${listSome(taxa.filter((_, taxon) => !hasData[taxon]))}.`);
  return keepTips(network, kept);
}

function relativeError(classes: readonly PairClass[], ages: Float64Array): number {
  let residuals = 0;
  let total = 0;
  for (const { meeting, weight, age, spread } of classes) {
    const fitted = [...meeting].reduce((sum, [node, chance]) => sum + chance * ages[node], 0);
    residuals += spread + weight * (age - fitted) ** 2;
    total += spread + weight * age ** 2;
  }
  return Math.sqrt(residuals / total);
}

/** A tip with a length of its own cannot be a linear function of the others. */
function singularTips(network: Phylogeny): string[] {
  const nodes = [...network.tips].filter((tip) => network.node(tip).parentEdges.some(({ length }) => length === 0));
  if (nodes.length < 2) return [];
  const rank = factorLdl(covarianceMatrix(network, { nodes }).values, nodes.length);
  return rank < nodes.length ? nodes.map((tip) => network.labels[tip]) : [];
}

function noteAssumptions(network: Phylogeny, open: readonly number[], { onNote }: NoteOptions): void {
  const names = (nodes: readonly number[]) => listSome(nodes.map((node) => describeNode(network, node)));
  const hybrids = open.filter((node) => network.isHybrid(node));
  const others = open.filter((node) => !network.isHybrid(node));
  const bare = hybrids.filter((node) => network.node(node).parentEdges.every((edge) => edge.inheritance === undefined));
  if (bare.length > 0) onNote?.(`No γ is given above ${names(bare)}, so the parents count equally.`);
  if (hybrids.length > 0) onNote?.("Distances do not date a hybrid. Each is put at the age of its younger parent.");
  if (others.length > 0) onNote?.(`Other ages fit as well for ${names(others)}.`);
}

/**
 * Dates a rooted tree or network by least squares (Bastide et al. 2018), from a matrix or from the distances in gene
 * trees, each scaled for its rate. A pair of species counts by the genes that have it. The input's lengths are not
 * used, and its γs are kept. Where the distances leave an age open, minor edges are made as short as they can be.
 *
 * @throws CoalescentError if no two tips have a distance above 0, or no gene tree has lengths.
 * @example
 * const genes = parseNewickTrees("((a:1,b:1):2,c:3); ((a:3,b:3):6,c:9);");
 * formatNewick(calibrateNetwork(parseNewick("((a,b),c);"), genes).network); // "((a:2,b:2):4,c:6);"
 */
export function calibrateNetwork(
  network: Phylogeny,
  data: DistanceMatrix | Iterable<Gene>,
  options: NetworkCalibrationOptions = {},
): NetworkCalibration {
  const { rootAge } = options;
  if (rootAge !== undefined && !(rootAge > 0 && rootAge < Infinity)) {
    throw new CoalescentError(`The root's age is ${rootAge}. Give a number above 0.`);
  }
  const taxa = [...distinctTipLabels(network)];
  const whole = rooted(network, options);
  const distances = "ids" in data ? matrixDistances(data, taxa, options) : geneDistances(data, taxa, options);
  const kept = withData(whole, distances, options);
  const classes = pairClasses(kept, distances);
  if (!classes.some(({ age }) => age > 0))
    throw new CoalescentError("No distance is above 0, so nothing can be dated.");
  const fit = fitAges(kept, classes);
  const ages = rootAge === undefined ? fit.ages : fit.ages.map((age) => (age / fit.ages[0]) * rootAge);
  const length = kept.length.map((_, edge) =>
    edge === 0 ? Number.NaN : Math.max(ages[kept.edgeParent[edge]] - ages[kept.edgeChild[edge]], 0),
  );
  const dated = kept.with({ length, rooted: kept.rooted || undefined });
  noteAssumptions(dated, fit.open, options);
  return {
    network: dated,
    ages,
    undetermined: fit.open,
    relativeError: relativeError(classes, fit.ages),
    singularTips: singularTips(dated),
  };
}
