import { FactorError } from "@phylo/factor-analysis";
import { readPfaConfig, runPfa } from "@phylo/pipeline";
import { factorFlags, optionsFromFlags } from "../factors/options";
import { readableReport } from "../factors/report";
import { defineCommand, flagName } from "../frame/command";
import { Unfinished, UsageError } from "../frame/errors";
import { loadTable, loadTree, readOptions, tableArgument, tableOptions } from "../input";
import { terminalObserver } from "../output/observer";
import { writeReport } from "../output/report";
import { runnerOptions } from "../threads/options";
import { createRunner } from "../threads/runner";

/** Restates the library's complaint about an option in terms of its flag. */
function refuseInFlags(error: unknown): never {
  if (!(error instanceof FactorError) || error.option === undefined) throw error;
  throw new UsageError(`--${flagName(error.option)}${error.message.slice(error.option.length)}`);
}

export default defineCommand({
  description:
    "Finds a few hidden factors that evolve along the phylogeny and explain many traits. Give an XML configuration " +
    "of PhylogeneticFactorAnalysis.jl, which flags override, or a tree and a table. A run that was cut short " +
    "continues when it is called again.",
  arguments: {
    input: { type: "input", placeholder: "CONFIG|TREE", help: "An XML configuration, or a tree or network" },
    table: { ...tableArgument, required: false },
  },
  options: {
    output: { type: "folder", short: "o", help: "The run folder (default: the configuration's name)" },
    overwrite: { type: "boolean", help: "Replace an earlier run in that folder, once this one is finished" },
    ...factorFlags,
    plotFormat: { type: "string", choices: ["svg", "png", "pdf", "html"], default: "svg", help: "Of the plots" },
    ...tableOptions,
    ...runnerOptions,
  },
  example: ["phylo pfa flowers.nwk flowers.csv --factors 1,2,3 --discrete scented -o run", "phylo pfa flowers.xml"],
  async run(args) {
    const request = args.table === undefined ? await readPfaConfig(args.input, await readOptions(args)) : undefined;
    const inputs = request ? [request.tree, request.table] : [args.input, args.table as string];
    const folder = args.output ?? request?.folder;
    if (folder === undefined || folder === "-") throw new UsageError("Give a folder for the results with -o.");
    const runner = createRunner(args);
    const tree = await loadTree(inputs[0], args);
    const table = await loadTable(inputs[1], args);
    const options = { ...request?.options, ...optionsFromFlags(args, table) };
    const overwrite = args.overwrite || request?.overwrite;
    const analysis = { tree, table, options, overwrite, inputs, config: request?.config, plotFormat: args.plotFormat };
    const outcome = await runPfa(analysis, { ...terminalObserver(), folder, runner }).catch(refuseInFlags);
    if (!outcome.finished) throw new Unfinished();
    await writeReport({ json: args.json, output: undefined }, outcome.summary, () =>
      readableReport(outcome.result, folder),
    );
  },
});
