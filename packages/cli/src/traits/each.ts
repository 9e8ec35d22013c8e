import { type AncestralStates, type FitOptions, type FitResult, fitEach, listParameters } from "@phylo/gaussian-bp";
import { matchTaxa, type Table } from "@phylo/table";
import { type Phylogeny, plainPhylogeny } from "@phylo/tree";
import { CommandError } from "../frame/errors";
import { note, showNotes, warn } from "../output/notes";
import { progressBar } from "../output/progress";
import { type Cell, textTable, writeReport } from "../output/report";
import type { ScaleFlags } from "../threads/options";
import { plainTable } from "../threads/plain";
import { scaleOut } from "../threads/scale-out";
import worker from "../workers/each";
import { writeAncestral } from "./ancestral";
import { chosenTraits } from "./chosen";
import { type EachEntry, entryOf } from "./each-entry";

interface EachArgs extends ScaleFlags {
  json: boolean;
  output: string | undefined;
  ancestral: string | undefined;
  level: number;
  standardErrors: boolean;
}

const TRAITS_A_TASK = 32;

/** `phylo fit --each`. Every trait that can be fitted is reported, even when others fail. */
export async function runEach(tree: Phylogeny, given: Table, options: FitOptions, args: EachArgs): Promise<void> {
  const { table } = matchTaxa(given, tree);
  const traits = chosenTraits(table, options, note);
  const onProgress = progressBar("Fitting traits");
  const chosen = (from: number, to: number) => ({
    traits: traits.slice(from, to),
    errorColumns: options.errorColumns?.slice(from, to === traits.length ? undefined : to),
  });

  // The first trait shows whether there is a closed form, which is done sooner than threads could start.
  const first = fitEach(tree, given, { ...options, ...chosen(0, 1) });
  showNotes(first.notes, first.warnings);
  const isIterative = first.fits.some((fit) => "error" in fit || fit.iterations > 0);
  const entries: EachEntry[] = [];
  if (args.runFolder !== undefined || (isIterative && !args.ancestral)) {
    const tasks = Array.from({ length: Math.ceil(traits.length / TRAITS_A_TASK) }, (_, index) => {
      const task = chosen(index * TRAITS_A_TASK, Math.min(traits.length, (index + 1) * TRAITS_A_TASK));
      const errorColumns = (task.errorColumns ?? []).filter((name): name is string => Boolean(name));
      return { ...task, table: plainTable(table, [...task.traits, ...errorColumns]) };
    });
    const shared = {
      tree: plainPhylogeny(tree),
      options,
      standardErrors: args.standardErrors,
      level: args.ancestral ? args.level : undefined,
    };
    const estimatedSeconds = 2e-6 * tree.nodeCount * traits.length;
    const states: AncestralStates[] = [];
    for await (const batch of scaleOut(args, {
      name: "each",
      label: "Fitting traits",
      worker,
      shared,
      tasks,
      estimatedSeconds,
    })) {
      entries.push(...batch.entries);
      states.push(...batch.states);
    }
    const fitted = states.map((own) => ({ traits: [own.trait], ancestral: () => own }));
    if (args.ancestral) await writeAncestral(args.ancestral, tree, fitted, args.level);
  } else {
    const { fits } = fitEach(tree, table, { ...options, traits, onProgress });
    for (const fit of fits) entries.push(entryOf(fit, args.standardErrors));
    const fitted = fits.filter((fit): fit is FitResult => fit.converged);
    if (args.ancestral) await writeAncestral(args.ancestral, tree, fitted, args.level);
  }

  await writeReport(args, entries, () => eachText(entries));
  const failed = entries.filter((entry) => !entry.converged);
  const remarks = (key: "notes" | "warnings") => [
    ...new Set(entries.flatMap((entry) => (entry.converged ? entry[key] : []))),
  ];
  showNotes(remarks("notes"), remarks("warnings"));
  for (const entry of failed.slice(0, 10))
    warn(`${entry.traits[0]}: ${"error" in entry ? entry.error : entry.notes.at(-1)}`);
  if (failed.length > 0) throw new CommandError(`${failed.length} of ${entries.length} traits could not be fitted.`);
}

function eachText(entries: EachEntry[]): string {
  const valuesOf = (entry: EachEntry) => ("error" in entry ? [] : listParameters(entry.params, entry.traits));
  const names = [...new Set(entries.flatMap((entry) => valuesOf(entry).map(({ name }) => name)))];
  const rows = entries.map((entry): Cell[] => {
    if (!entry.converged) return [entry.traits[0], null, null, null, ...names.map(() => null), "failed"];
    const values = new Map(valuesOf(entry).map(({ name, value }) => [name, value]));
    const remarks = [...entry.atBound.map((name) => `${name} at a bound`), ...(entry.exact ? [] : ["approximate"])];
    const { traits, taxa, logLikelihood, aic } = entry;
    return [traits[0], taxa, logLikelihood, aic, ...names.map((name) => values.get(name)), remarks.join(", ")];
  });
  return textTable([["trait", "taxa", "logLikelihood", "AIC", ...names, ""], ...rows]);
}
