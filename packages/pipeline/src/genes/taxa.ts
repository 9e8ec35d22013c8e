// The taxa of a table, and its shards.
import type { ConcordanceAnalysisOptions } from "@phylo/concordance";
import { PipelineError } from "../errors";
import { listSome, type RunObserver, warn } from "../observer";

/** One taxon that is spelt in two ways would count as two, each missing from some genes. */
function warnOfLookalikes(taxa: Iterable<string>, observer: RunObserver): void {
  const spellings = new Map<string, string>();
  for (const name of taxa) {
    const key = name
      .normalize("NFKC")
      .toLowerCase()
      .replace(/[\s_\p{C}]+/gu, " ")
      .trim();
    const other = spellings.get(key) ?? name;
    spellings.set(key, name);
    if (other === name) continue;
    warn(observer, `"${other}" and "${name}" count as two taxa. If they are one, spell them alike.`);
    return;
  }
}

/** Catches doubtful names, and a table of species that is for other data or has its columns the wrong way round. */
export function checkNames(
  { species }: ConcordanceAnalysisOptions,
  tips: ReadonlySet<string>,
  observer: RunObserver,
): void {
  warnOfLookalikes(
    Array.from(tips, (tip) => species?.get(tip) ?? tip),
    observer,
  );
  if (!species) return;
  const unlisted = [...tips].filter((tip) => !species.has(tip));
  if (unlisted.length === tips.size) {
    throw new PipelineError(
      `The table of species lists none of the tips (${listSome(unlisted)}). Head its columns "individual" and "species".`,
    );
  }
  if (unlisted.length > 0)
    observer.onNote?.(`Not in the table of species, so each is its own species: ${listSome(unlisted)}.`);
}

/** Orders taxa as the genes' translate tables do, as BUCKy's pipeline does, unless the user chose or a gene has none. */
export function withTaxonOrder(
  options: ConcordanceAnalysisOptions,
  genes: readonly { order: readonly string[]; summary: { taxa: string[] } }[],
): ConcordanceAnalysisOptions {
  if (options.taxa || genes.some(({ order, summary }) => order.length !== summary.taxa.length)) return options;
  const taxa = new Set(genes.flatMap(({ order }) => order.map((tip) => options.species?.get(tip) ?? tip)));
  return { ...options, taxa: [...taxa] };
}

/** The range of quartets in shard `index`, from 0, of `count`. */
export function shardRange(quartets: number, index: number, count: number): [start: number, end: number] {
  const edge = (shard: number) => Number((BigInt(quartets) * BigInt(shard)) / BigInt(count));
  return [edge(index), edge(index + 1)];
}

/** Only the analysis's own options, which become part of stored keys in this order. */
export function analysisOptionsOf(given: ConcordanceAnalysisOptions): ConcordanceAnalysisOptions {
  const { alpha = 1, level = 0.95, genomeWide = false, taxa, species } = given;
  return { alpha, level, genomeWide, taxa, species };
}
