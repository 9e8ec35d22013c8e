/** One analysis on each tree or map of a sample, on all cores or on a cluster. */

import { matchTaxa, type Table } from "@phylo/table";
import { plainPhylogeny } from "@phylo/tree";
import { CommandError } from "../frame/errors";
import { clearStatus, warn } from "../output/notes";
import { progressBar, statusLine } from "../output/progress";
import type { ScaleFlags } from "../threads/options";
import { plainTable } from "../threads/plain";
import { scaleOut } from "../threads/scale-out";
import worker, { type TreeOutcome, type TreeTask } from "../workers/trees";
import type { Analyses, Kind } from "./analyses";
import type { TreeSample } from "./trees";

interface Run<K extends Kind> {
  kind: K;
  request: Analyses[K]["request"];
  scale: ScaleFlags;
  /** A guess at the time of one analysis, for each node. */
  secondsANode: number;
  noun?: "tree" | "map";
  /** Sees each result as it comes, in order. */
  onResult?(result: Analyses[K]["result"]): void;
}

const SECONDS_A_TASK = 0.02;
const SECONDS_READ_AHEAD = 0.25;
const MOST_IN_A_TASK = 32;
/** If this many of the first trees fail alike, the fault lies with the table or the options. */
const HOPELESS = 20;
const MOST_FAILURES_SHOWN = 5;

/** Each tree's result or the reason that it has none, and the results that can be pooled. Failures get a warning. */
export async function runOverTrees<K extends Kind>(sample: TreeSample, given: Table, run: Run<K>) {
  const { kind, request, scale, noun = "tree" } = run;
  const { table } = matchTaxa(given, sample.first);
  const shared = {
    kind,
    request,
    table: plainTable(table, table.columnNames, { withText: true }),
    isStored: scale.runFolder !== undefined,
  };
  const seconds = run.secondsANode * sample.first.nodeCount;
  const rest = batches(sample, Math.min(MOST_IN_A_TASK, Math.ceil(SECONDS_A_TASK / seconds)));
  // A stream does not tell its length, so it is read ahead until it ends or is known to repay threads.
  const ahead: TreeTask[][] = [];
  let estimatedSeconds = 0;
  while (estimatedSeconds < SECONDS_READ_AHEAD) {
    const { value, done } = await rest.next();
    if (done) break;
    ahead.push(value);
    estimatedSeconds += seconds * value.length;
  }
  async function* tasks() {
    yield* ahead.splice(0);
    yield* rest;
  }

  const [bar, show] = [progressBar(`Analysing ${noun}s`), statusLine()];
  const outcomes: TreeOutcome<K>[] = [];
  const failures: { number: number; error: string }[] = [];
  const results: Analyses[K]["result"][] = [];
  const work = { name: `${noun}s`, label: `Analysing ${noun}s`, worker, shared, tasks: tasks(), estimatedSeconds };
  for await (const batch of scaleOut(scale, work)) {
    for (const outcome of batch as TreeOutcome<K>[]) {
      const error = reasonOf(outcome);
      outcomes.push(outcome);
      if (error !== undefined) failures.push({ number: outcome.number, error });
      else if ("result" in outcome) {
        run.onResult?.(outcome.result);
        results.push(outcome.result);
      }
    }
    const isHopeless = failures.length >= HOPELESS && results.length === 0;
    if (isHopeless && failures.every(({ error }) => error === failures[0].error)) {
      throw new CommandError(`The first ${failures.length} ${noun}s all failed. ${failures[0].error}`);
    }
    if (sample.count) bar(outcomes.length, sample.count);
    else show(() => `Analysing ${noun}s: ${outcomes.length}`);
  }
  clearStatus();

  if (results.length === 0)
    throw new CommandError(`None of the ${outcomes.length} ${noun}s could be fitted. ${failures[0].error}`);
  for (const { number, error } of failures.slice(0, MOST_FAILURES_SHOWN))
    warn(`${noun === "map" ? "Map" : "Tree"} ${number} failed. ${error}`);
  if (failures.length > MOST_FAILURES_SHOWN)
    warn(`So did ${failures.length - MOST_FAILURES_SHOWN} more. --json lists them.`);
  return { outcomes, results, failures };
}

function reasonOf(outcome: TreeOutcome): string | undefined {
  if ("error" in outcome) return outcome.error;
  const { result } = outcome;
  return "converged" in result && !result.converged ? (result.notes.at(-1) ?? "The fit did not converge.") : undefined;
}

async function* batches({ trees }: TreeSample, size: number): AsyncGenerator<TreeTask[], void> {
  let batch: TreeTask[] = [];
  for await (const entry of trees) {
    if (batch.push("tree" in entry ? { ...entry, tree: plainPhylogeny(entry.tree) } : entry) < size) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}

/** For a report: each tree's number, with its error or with some parts of its result. */
export function listOutcomes<K extends Kind>(
  outcomes: readonly TreeOutcome<K>[],
  keys: readonly (keyof Analyses[K]["result"])[],
) {
  return outcomes.map((outcome) => {
    if ("error" in outcome) return { tree: outcome.number, converged: false, error: outcome.error };
    return { tree: outcome.number, ...Object.fromEntries(keys.map((key) => [key, outcome.result[key]])) };
  });
}
