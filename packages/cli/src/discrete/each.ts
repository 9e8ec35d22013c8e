import { discreteTraitNames } from "@phylo/discrete";
import { matchTaxa, type Table } from "@phylo/table";
import { nodeNames, type Phylogeny, plainPhylogeny } from "@phylo/tree";
import { CommandError } from "../frame/errors";
import { note, showNotes, warn } from "../output/notes";
import { type Cell, textTable, writeReport } from "../output/report";
import { writeOutput } from "../output/write";
import type { ScaleFlags } from "../threads/options";
import { plainTable } from "../threads/plain";
import { scaleOut } from "../threads/scale-out";
import worker, { type Outcome } from "../workers/discrete-each";
import type { Request } from "./analysis";
import { JOINT_COLUMNS, jointRows, MARGINAL_COLUMNS, marginalRows, withHeader } from "./tables";

interface EachArgs extends ScaleFlags {
  trait: string[] | undefined;
  ancestral: string | undefined;
  joint: string | undefined;
  byClass: boolean;
  json: boolean;
  output: string | undefined;
}

const TRAITS_A_TASK = 8;
const MOST_NOTES = 20;

/** `phylo discrete --each`. A column that cannot be fitted does not keep the others from being reported. */
export async function runEach(
  tree: Phylogeny,
  given: Table,
  request: Omit<Request, "trait">,
  args: EachArgs,
): Promise<void> {
  const { table, notes } = matchTaxa(given, tree);
  showNotes(notes);
  const traits = args.trait ?? discreteTraitNames(tree, table, { onNote: note });
  const tasks = Array.from({ length: Math.ceil(traits.length / TRAITS_A_TASK) }, (_, i) =>
    plainTable(table, traits.slice(i * TRAITS_A_TASK, (i + 1) * TRAITS_A_TASK), { withText: true }),
  );
  const wanted = { byClass: args.byClass, withMarginals: Boolean(args.ancestral), withJoint: Boolean(args.joint) };
  const isOneRate = request.params !== undefined || ((request.model ?? "er") === "er" && !request.hiddenClasses);
  const estimatedSeconds = traits.length * tree.nodeCount * (isOneRate ? 5e-6 : 1e-4);
  const shared = { tree: plainPhylogeny(tree), request, ...wanted };
  const work = { name: "each", label: "Fitting traits", worker, shared, tasks, estimatedSeconds };
  const outcomes: Outcome[] = [];
  for await (const batch of scaleOut(args, work)) {
    outcomes.push(...batch);
  }

  const names = nodeNames(tree);
  if (args.ancestral) {
    const parts = outcomes.map(({ marginals, report }) =>
      marginals ? marginalRows(names, marginals, report.traits[0]) : [],
    );
    await writeOutput(args.ancestral, withHeader([...MARGINAL_COLUMNS, "trait"], parts));
  }
  if (args.joint) {
    const parts = outcomes.map(({ joint, report }) => (joint ? jointRows(names, joint, report.traits[0]) : []));
    await writeOutput(args.joint, withHeader([...JOINT_COLUMNS, "trait"], parts));
  }
  const reports = outcomes.map(({ report }) => report);
  await writeReport(args, reports, () => eachText(reports));
  tellOf(reports, notes);
  const failed = reports.filter(({ converged }) => !converged).length;
  if (failed > 0) throw new CommandError(`Of ${reports.length} traits, ${failed} could not be fitted.`);
}

/** What holds for every trait is said once, and the rest with the trait's name. Warnings come first. */
function tellOf(reports: Outcome["report"][], told: readonly string[]): void {
  const remarks = reports.flatMap((report) => {
    const { notes, warnings } = "error" in report ? { notes: [report.error], warnings: [report.error] } : report;
    return notes.map((text) => ({ text, trait: report.traits[0], isWarning: warnings.includes(text) }));
  });
  const uses = new Map<string, number>();
  for (const { text } of remarks) uses.set(text, (uses.get(text) ?? 0) + 1);
  const fitted = reports.filter((report) => !("error" in report)).length;
  const lines = new Map<string, boolean>();
  for (const { text, trait, isWarning } of remarks.sort((a, b) => Number(b.isWarning) - Number(a.isWarning))) {
    if (!told.includes(text))
      lines.set(fitted > 1 && uses.get(text) === fitted ? text : `${trait}: ${text}`, isWarning);
  }
  for (const [text, isWarning] of [...lines].slice(0, MOST_NOTES)) (isWarning ? warn : note)(text);
  if (lines.size > MOST_NOTES) note(`There are ${lines.size - MOST_NOTES} more notes. --json has them all.`);
}

function eachText(reports: Outcome["report"][]): string {
  const rows = reports.map((report): Cell[] => {
    if ("error" in report || !report.converged) return [report.traits[0], null, null, null, null, null, "failed"];
    const { traits, taxa, states, logLikelihood, aic, estimates = [] } = report;
    const counted = (bound: string, words: string) => {
      const { length } = estimates.filter((estimate) => estimate.bound === bound);
      return length > 0 ? [`${length} ${words}`] : [];
    };
    const remarks = [...counted("zero", "at 0"), ...counted("unbounded", "without bound")].join(", ");
    return [
      traits[0],
      taxa,
      states.length,
      logLikelihood,
      aic,
      estimates.length === 1 ? estimates[0].rate : null,
      remarks,
    ];
  });
  const hasRate = rows.some((row) => row[5] !== null);
  return textTable([["trait", "taxa", "states", "logLikelihood", "AIC", hasRate ? "rate" : "", ""], ...rows]);
}
