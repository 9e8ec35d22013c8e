import { findShifts, type ShiftOptions } from "@phylo/comparative";
import { defineCommand } from "../frame/command";
import { UsageError } from "../frame/errors";
import { loadTable, loadTree, tableArgument, tableOptions, treeArgument } from "../input";
import { pictureFormat } from "../output/picture";
import { writeReport } from "../output/report";
import { statePictureOptions } from "../pictures/options";
import { shiftsText } from "../shifts/report";
import { refuseRunFolder, scaleOptions } from "../threads/options";
import { prepareRun } from "../threads/prepare";
import { writeAncestral } from "../traits/ancestral";
import { modelOptions, traitOptions } from "../traits/options";
import { showingSearch } from "../traits/progress";
import { requireConverged } from "../traits/report";
import { errorsIfWanted } from "../traits/standard-errors";

export default defineCommand({
  description:
    "Adds, removes and moves shifts until nothing gains, and chooses their number by pBIC. On a network, a jump at a " +
    "hybrid is a candidate too. The report is that of phylo fit, and works as --params of loglik and simulate.",
  arguments: { tree: treeArgument, table: tableArgument },
  options: {
    ...traitOptions,
    model: { type: "string", choices: ["ou", "bm"], default: "ou", help: "Shift the optimum of ou, or the mean of bm" },
    vary: { type: "string", choices: ["optimum", "mean", "rate"], help: "What shifts (default: as for --model)" },
    count: { type: "integer", min: 0, placeholder: "K", help: "Find the best K shifts (default: pBIC chooses)" },
    maxCount: { type: "integer", min: 0, placeholder: "K", help: "The most that pBIC may choose (default: 50)" },
    minTips: { type: "integer", min: 1, help: "The fewest tips below a shift (default: 1; for rates, 3 × traits + 1)" },
    convergent: { type: "boolean", help: "Merge the regimes that share an optimum" },
    bootstrap: { type: "integer", min: 1, help: "Give each shift's support among this many simulated data sets" },
    measurementError: modelOptions.measurementError,
    keepRoot: modelOptions.keepRoot,
    standardErrors: { type: "boolean", help: "Give standard errors even when they would take long" },
    mapOut: { type: "output", placeholder: "OUT.tre", help: "Write the regimes as a mapped (SIMMAP) tree" },
    ...tableOptions,
    plot: { type: "output", placeholder: "OUT.svg", help: "Draw the regimes and traits, as .svg, .png, .pdf or .html" },
    ...statePictureOptions,
    ...scaleOptions,
  },
  example: [
    "phylo shifts fish.nwk fish.csv --traits length --plot shifts.svg",
    "phylo shifts fish.nwk fish.csv --traits sword,length --model bm --count 2 --bootstrap 100 --seed 1",
    "phylo shifts fish.nwk fish.csv --traits length --model bm --vary rate --map-out regimes.tre",
  ],
  async run(given) {
    if (!given.bootstrap) refuseRunFolder(given, "--bootstrap");
    const args = await prepareRun(given);
    const { traits, errorColumns, model, count, maxCount, minTips, convergent, measurementError, keepRoot } = args;
    const vary = args.vary === "rate" ? "rate" : "mean";
    if (args.vary === "optimum" && model === "bm")
      throw new UsageError("bm has no optimum. Give --vary mean, or --model ou.");
    if (convergent && (model === "bm" || vary === "rate")) {
      throw new UsageError("--convergent merges optima, so it is for shifts in the optimum of --model ou.");
    }
    if (count !== undefined && maxCount !== undefined) throw new UsageError("Give --count or --max-count, not both.");
    if (args.plot) pictureFormat(args.plot);
    const tree = await loadTree(args.tree, args);
    const table = await loadTable(args.table, args);
    const data = { traits, errorColumns, measurementError, keepRoot };
    const options: ShiftOptions = { ...data, model, vary, count, maxCount, minTips, convergent };

    const started = performance.now();
    const result = showingSearch(
      (onFit) => findShifts(tree, table, { ...options, onFit }),
      (most) => `Searching: up to ${most} shifts`,
    );
    const seconds = (performance.now() - started) / 1000;
    await requireConverged(result, args);
    const standardErrors = errorsIfWanted(result, args);
    const request = args.bootstrap && { ...args, replicates: args.bootstrap, seconds };
    const bootstrap = request
      ? await (await import("../shifts/bootstrap")).findSupport(tree, table, options, result, request)
      : undefined;
    const shifts = result.shifts.map((shift, index) => ({ ...shift, support: bootstrap?.support[index] }));
    const report = { ...result, shifts, standardErrors, bootstrap };
    if (args.ancestral) await writeAncestral(args.ancestral, tree, [result], args.level);
    if (args.mapOut) await (await import("../shifts/map")).writeMap(args.mapOut, tree, result);
    await writeReport(args, report, () => shiftsText(report));
    if (args.plot) await (await import("../shifts/picture")).drawShifts(args.plot, tree, table, report, args);
  },
});
