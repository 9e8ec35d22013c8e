/** `phylo fit` and `phylo lm` on many trees or maps: one fit for each, and their pooled report. */
import { type Ancestral, AncestralMixture, poolFits } from "@phylo/gaussian-bp";
import { matchTaxa, type Table } from "@phylo/table";
import type { Phylogeny } from "@phylo/tree";
import { CommandError } from "../frame/errors";
import { note, showNotes } from "../output/notes";
import type { ScaleFlags } from "../threads/options";
import { chosenTraits } from "../traits/chosen";
import type { Sample } from "../traits/inputs";
import type { Analyses } from "./analyses";
import { listOutcomes, runOverTrees } from "./run";

type Request = Analyses["fit"]["request"];

/** A guess at the seconds that a fit without selection takes for each node. */
const SECONDS_A_NODE = 2e-6;
const SLOW_MODEL = 50;
/** What differs from fit to fit. */
const OWN_PARTS = "converged logLikelihood aic params standardErrors coefficients regimes atBound notes";

function hasSameNodes(one: Phylogeny, other: Phylogeny): boolean {
  const isSame = (tip: number) => one.labels[tip] === other.labels[tip];
  return (
    one.edgeCount === other.edgeCount &&
    one.edgeParent.every((parent, edge) => parent === other.edgeParent[edge]) &&
    one.tips.every(isSame)
  );
}

async function* withSameNodes({ first, trees }: Sample) {
  for await (const entry of trees) {
    if ("tree" in entry && !hasSameNodes(first, entry.tree)) {
      throw new CommandError(
        `Tree ${entry.number} has other nodes than the first, so their states cannot be pooled. Leave out --ancestral ` +
          "and pictures, or pick one tree with --tree-index.",
      );
    }
    yield entry;
  }
}

export async function fitOverTrees(
  sample: Sample,
  table: Table,
  { standardErrors, withStates, ...given }: Request,
  scale: ScaleFlags,
) {
  const options = { ...given.options };
  if (!("formula" in options)) options.traits = chosenTraits(matchTaxa(table, sample.first).table, options, note);
  const isSlow = "family" in options || (options.model === "ou" && (options.regimes || options.drift));
  const mixtures: AncestralMixture[] = [];
  const { noun } = sample;
  const { outcomes, results, failures } = await runOverTrees(
    withStates ? { ...sample, trees: withSameNodes(sample) } : sample,
    table,
    {
      ...{ kind: "fit", request: { options, standardErrors, withStates }, scale, noun },
      secondsANode: SECONDS_A_NODE * (isSlow ? SLOW_MODEL : 1),
      onResult(result) {
        result.states?.forEach((own, trait) => {
          mixtures[trait] ??= new AncestralMixture();
          mixtures[trait].add(own);
        });
        result.states = undefined;
      },
    },
  );
  const pooled = poolFits([...results, ...failures.map(() => ({ converged: false as const }))]);
  showNotes(pooled.notes, pooled.warnings);
  if (!pooled.standardErrors) note("Add --standard-errors to get them for a model of this size.");
  const ancestral: Ancestral = (trait = pooled.traits[0], query) =>
    mixtures[pooled.traits.indexOf(trait)].states(query);
  const each = listOutcomes(outcomes, OWN_PARTS.split(" ") as (keyof Analyses["fit"]["result"])[]);
  return {
    report: { ...pooled, mapsFrom: sample.origin, ...(noun === "map" ? { maps: each } : { trees: each }) },
    ancestral,
  };
}
