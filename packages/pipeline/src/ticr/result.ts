import { DOUBTFUL_ASDSF } from "../genes/samples";
import { listSome, type RunObserver, warn } from "../observer";
import type { JobFailure } from "../runner/runner";
import { layout } from "./folder";
import { type GeneOutcome, type TableResult, type TableSettings, writeGeneReport } from "./table";

/** How a gene ended. */
export interface TicrGene {
  gene: string;
  status: "used" | "unconverged" | "skipped" | "failed";
  /** How many were kept of its sample. */
  trees: number | null;
  /** The average standard deviation of split frequencies among its runs. */
  asdsf: number | null;
  /** Why it failed, was skipped or says nothing. */
  message?: string;
}

/** What `runTicr` gives. An unfinished run is a dry one, or has left jobs to a cluster: `table` is where they will write. */
export type TicrResult =
  | { finished: false; table: string }
  | {
      finished: true;
      /** Its path, or null if none could be made. */
      table: string | null;
      /** Why not. */
      failure?: string;
      /** The rows of the table. */
      quartets: number;
      /** How many quartets no gene has. */
      emptyQuartets: number;
      genesUsed: number;
      genes: TicrGene[];
      /** The path of the file that lists them. */
      geneList: string;
    };

const MOST_FAILURES_SHOWN = 10;
/** With so many independent trees, a probability has a standard error of up to 0.05. */
const FEWEST_TRUSTED_TREES = 100;

/** Writes the list of genes, and warns of those in doubt. */
export function resultOf(
  settings: TableSettings,
  failures: JobFailure[],
  table: string,
  joined: TableResult | undefined,
  observer: RunObserver,
): TicrResult {
  const outcomes = writeGeneReport(settings);
  for (const { id, message } of outcomes.filter(({ status }) => status === "failed").slice(0, MOST_FAILURES_SHOWN)) {
    const failure = failures.find(({ stage, job }) => stage === "genes" && job === id);
    warn(observer, `The gene ${id} failed. ${failure?.message ?? message}`);
  }
  const used = outcomes.filter(({ status }) => status === "used");
  const doubtful = used.filter(({ asdsf = 0 }) => asdsf > DOUBTFUL_ASDSF).map(({ id }) => id);
  if (doubtful.length > 0 && settings.maxAsdsf === undefined) {
    const advice = "Run them longer, or leave them out with --max-asdsf.";
    warn(observer, `The runs of ${listSome(doubtful)} differ by an ASDSF above ${DOUBTFUL_ASDSF}. ${advice}`);
  }
  const idsOf = (is: (gene: GeneOutcome) => unknown) => listSome(used.filter(is).map(({ id }) => id));
  const small = idsOf(({ trees = 0, isUninformative }) => trees < FEWEST_TRUSTED_TREES && !isUninformative);
  if (small) {
    warn(
      observer,
      `The samples of ${small} have fewer than ${FEWEST_TRUSTED_TREES} trees, too few to trust. Sample more.`,
    );
  }
  const silent = idsOf(({ isUninformative }) => isUninformative);
  if (silent) observer.onNote?.(`Without an informative site, these say nothing of any quartet: ${silent}.`);
  const continued = idsOf(({ wasContinued }) => wasContinued);
  if (continued)
    observer.onNote?.(
      `These went on from a checkpoint, so their samples are not those of an unbroken run: ${continued}.`,
    );
  return {
    finished: true,
    table: joined ? table : null,
    failure: joined ? undefined : failures.find(({ stage }) => stage !== "genes")?.message,
    quartets: joined?.quartets ?? 0,
    emptyQuartets: joined?.empty ?? 0,
    genesUsed: used.length,
    genes: outcomes.map(({ id, status, trees = null, asdsf = null, message }) => ({
      gene: id,
      status,
      trees,
      asdsf,
      message,
    })),
    geneList: layout(settings.folder).report,
  };
}
