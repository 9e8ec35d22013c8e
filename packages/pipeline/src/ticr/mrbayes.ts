import { existsSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { type MrBayesCommand, type MrBayesFile, parseMrBayes } from "@phylo/io/node";
import { PipelineError } from "../errors";
import { allRows, type Engine, type GeneInput, informativeRows, matrixLines, type PreparedGene } from "./engine";
import {
  aliasing,
  burninOf,
  checkCommands,
  commandsOf,
  hasCommand,
  namesTaxa,
  neededTrees,
  setsOption,
  textOf,
} from "./mrbayes-commands";

type Commands = readonly MrBayesCommand[];

/** What MrBayes is sure to take as a name. */
const SAFE_NAME = /^([a-z_][\w.]{0,89}|[1-9]\d{0,8})$/i;
/** MrBayes reads no longer word. */
const LONGEST_TOKEN = 99_990;
const LINE_OF_LETTERS = /\S{10000}(?=\S)/g;
/** With unlinked branch lengths or topologies, each run writes a file for each tree. */
const TREE_NUMBER = /\.tree(\d+)(?=(\.run\d+)?\.t$)/;
const CHAINS = /(?<=;\s*)mcmc(\s[^;]*)?(?=;)/gi;

const isEnded = (nexus: Buffer) => /\bend;\s*$/i.test(nexus.subarray(-20).toString());

const topologiesIn = (run: Buffer) =>
  Array.from(run.toString().matchAll(/^\s*tree \S+[^(]*(\(.*)/gm), ([, tree]) =>
    tree.replace(/\[[^\]]*\]|:[^,)]*/g, ""),
  ).join();

/** Whether samples come at even steps. The last may come early, and a chain that is continued may have lost some. */
function isUnbroken(run: Buffer): boolean {
  const generations = Array.from(run.toString().matchAll(/^\s*tree gen\.(\d+)/gm), ([, number]) => Number(number));
  return generations.slice(0, -1).every((generation, index) => generation === index * generations[1]);
}

/** MrBayes moves a checkpoint to NAME.ckp~ before it writes the next, which a kill may have cut short. */
function restoreCheckpoint(folder: string): void {
  for (const backup of readdirSync(folder).filter((name) => name.endsWith(".ckp~"))) {
    const path = join(folder, backup.slice(0, -1));
    if (!existsSync(path) || !isEnded(readFileSync(path))) renameSync(join(folder, backup), path);
  }
}

const firstTree = (names: string[]) => names.filter((name) => (TREE_NUMBER.exec(name)?.[1] ?? "1") === "1");

export const mrbayes: Engine = {
  title: "MrBayes",
  programs: ["mb", "mrbayes"],
  install: '"sudo apt install mrbayes" or "conda install -c bioconda mrbayes"',
  inputName: "gene.nex",
  cores: () => 1,
  samples: (names) => names.filter((name) => name.endsWith(".t")),
  checkSamples(runs) {
    if (runs.length === 0) return "sampled no trees";
    return runs.every(isEnded) ? undefined : "left a run unfinished";
  },
  runsAmong(names, read) {
    const differs = (name: string) =>
      TREE_NUMBER.test(name) && topologiesIn(read(name)) !== topologiesIn(read(name.replace(TREE_NUMBER, ".tree1")));
    const runs = firstTree(names);
    if (names.some((name) => !runs.includes(name) && differs(name))) throw severalTopologies();
    return runs;
  },
  resumption: {
    hasCheckpoint: (names) => names.some((name) => /\.ckp~?$/.test(name)),
    mend: restoreCheckpoint,
    input: (text) => (text.match(CHAINS)?.length === 1 ? text.replace(CHAINS, "$& append=yes") : undefined),
    isWhole: (runs) => runs.every(isUnbroken),
  },
};

const severalTopologies = () =>
  new PipelineError(
    "Its partitions have topologies of their own (unlink topology), but a gene has one. " +
      "Give each partition as an alignment of its own, or link the topologies.",
  );

/** The data, and the taxa in them by the names that the gene gives them. */
function dataBlock({ alignment, nexus }: GeneInput, rest: string, keepsAllRows: boolean) {
  const { alphabet, columnCount } = alignment;
  if (nexus !== undefined && (alphabet === "other" || /datatype\s*=\s*mixed/i.test(nexus))) {
    return { text: rest.replace(/^\s*#nexus/i, ""), aliases: new Map<string, string>(), isAsGiven: true };
  }
  if (alphabet === "other") throw new PipelineError("It is not DNA, RNA or protein. Give such data as Nexus.");
  const rows = keepsAllRows ? allRows(alignment) : informativeRows(alignment);
  // Letters that MrBayes has no code for.
  const unknown = alphabet === "protein" ? /[bjouz]/gi : /x/gi;
  const known = rows.map(({ name, letters }) => ({ name, letters: letters.replace(unknown, "?") }));
  const { text, aliases } = matrixLines(known, SAFE_NAME);
  const matrix = columnCount > LONGEST_TOKEN ? text.replace(LINE_OF_LETTERS, "$&\n") : text;
  const header = `dimensions ntax=${rows.length} nchar=${columnCount};\nformat datatype=${alphabet} missing=? gap=-;`;
  return { text: `begin data;\n${header}\nmatrix\n${matrix};\nend;\n`, aliases, isAsGiven: false };
}

/** What the user's block undoes of a gene's choice of sites, taxa and partitions. */
function overridden(own: Commands, isKept: boolean, block: Commands): string[] {
  const partitions = (commands: Commands) => setsOption(commands, "set", "partition");
  return [
    hasCommand(own, "exclude") && (!isKept || hasCommand(block, "include")) && "excluded sites",
    hasCommand(own, "delete") && (!isKept || hasCommand(block, "restore")) && "deleted taxa",
    partitions(own) && (!isKept || partitions(block)) && "partitions",
  ].filter((what) => what !== false);
}

/**
 * With the user's `block`, a gene's own is kept only if it runs no chains, as one that just defines partitions. The
 * text is the key to a gene's stored samples, so for a file that ran it must stay as it is.
 */
export function prepareForMrBayes(input: GeneInput, block: Omit<MrBayesFile, "rest"> | undefined): PreparedGene {
  const own = parseMrBayes(input.nexus ?? "");
  if (!block && own.commands.length === 0)
    throw new PipelineError("It has no MrBayes block. Give one with -m BLOCK.txt.");
  const isKept = !block || !hasCommand(own.commands, "mcmc");
  const kept = isKept ? own.commands : [];
  checkCommands(kept, "Its MrBayes block");
  const given = commandsOf(`${textOf(kept)}\n${textOf(block?.commands ?? [])}`).filter(({ name }) => name !== "quit");
  const commands = hasCommand(given, "mcmc") ? given : commandsOf(`${textOf(given)}\nmcmc;`);
  if (setsOption(commands, "unlink", "topology") && setsOption(commands, "set", "partition")) throw severalTopologies();

  const [ownTrees, blockTrees] = [own, block].map((file) => neededTrees(file?.treesBlocks ?? [], commands));
  const data = dataBlock(input, own.rest, namesTaxa(commands) || ownTrees.length + blockTrees.length > 0);
  const { inTrees, inCommand } = aliasing(input.alignment.labels, data.aliases);
  const trees = [...(data.isAsGiven ? [] : ownTrees), ...blockTrees].map((text) => `${inTrees(text)}\n`).join("");
  // The seed comes before the data, since reading them draws the starting trees.
  const settings = `set autoclose=yes nowarnings=yes quitonerror=yes seed=${input.seed} swapseed=${input.seed};`;
  const script = commands.map(inCommand).join("").trim();
  return {
    text: `#NEXUS\nbegin mrbayes;\n${settings}\nend;\n${data.text}${trees}\nbegin mrbayes;\n${script}\nend;\n`,
    args: [mrbayes.inputName],
    aliases: data.aliases,
    burnin: burninOf(commands),
    overridden: block && overridden(own.commands, isKept, block.commands),
    remark:
      setsOption(commands, "unlink", "brlens") || setsOption(commands, "unlink", "topology") ? "unlinked" : undefined,
  };
}
