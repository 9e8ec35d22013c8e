// What MrBayes 3.2.7 makes of a block. Any unique prefix names an option, and it refuses those that are not unique.
import { type MrBayesCommand, type MrBayesFile, parseMrBayes } from "@phylo/io/node";
import { PipelineError } from "../errors";
import { DEFAULT_BURNIN } from "../genes/samples";

type Commands = readonly MrBayesCommand[];

/** The burn-in is one setting, which each of these can change. */
const SETS_BURNIN = /^(mcmcp?|ssp?|sum(p|t|ss)|plot|comparetree)$/;
const HAS_SETTINGS = /^(mcmcp?|ssp?|sum(p|t|ss)|plot|comparetree|set|lset|log|manual)$/;
const WHOLE_NUMBERS = [
  ...["ngen", "nruns", "nchains", "nswaps", "nperts", "nsteps", "burnin", "burninss", "seed", "swapseed", "ngammacat"],
  ...["samplefreq", "printfreq", "diagnfreq", "swapfreq", "checkfreq", "tunefreq"],
];
const PATHS = ["filename1", "filename2", "outputname", "dir"];
const NAMES_TAXA = /^(outgroup|taxset|constraint|delete|restore|calibrate|speciespartition)$/;
/** In these, what stands before "=" is the name of a set. */
const DEFINES_SET = /^(taxset|constraint|speciespartition)$/;
/** A name in a command or a tree. What follows a colon is a length, or the first taxon of a species. */
const WORD = /'((?:[^'\n]|'')*)'|"([^"\n]*)"|\[[^\]]*\]|[^\s,;:=()[\]]+/g;

export const textOf = (commands: Commands): string => commands.map(({ text }) => text).join("");
export const commandsOf = (text: string): Commands => parseMrBayes(`begin mrbayes;${text}`).commands;
export const hasCommand = (commands: Commands, name: string): boolean => commands.some((one) => one.name === name);
export const namesTaxa = (commands: Commands): boolean => commands.some(({ name }) => NAMES_TAXA.test(name));

export function setsOption(commands: Commands, command: string, option: string): boolean {
  return commands.some(({ name, options }) => name === command && options.some((one) => option.startsWith(one.name)));
}

/** Refuses what would write outside a gene's folder, and what MrBayes would misread without a word. */
export function checkCommands(commands: Commands, place: string): void {
  for (const { name, value } of commands.flatMap((one) => (HAS_SETTINGS.test(one.name) ? one.options : []))) {
    const isOneOf = (names: string[]) => names.some((full) => full.startsWith(name));
    if (isOneOf(PATHS) && /[/\\]|\.\./.test(value)) {
      throw new PipelineError(`${place} sets ${name}= to a path. Each gene runs in its own folder: take it out.`);
    }
    if (isOneOf(WHOLE_NUMBERS) && /^[+-]?[\d.]+e[+-]?\d+$/i.test(value)) {
      const misread = `which MrBayes reads as ${Number.parseInt(value, 10) || 0}`;
      throw new PipelineError(`${place} has ${name}=${value}, ${misread}. Write ${name}=${Math.round(Number(value))}.`);
    }
  }
}

/** The user's file, which may leave out "begin mrbayes;" and "end;". */
export function parseBlock(text: string, file: string): Omit<MrBayesFile, "rest"> {
  const { commands: inBlocks, treesBlocks } = parseMrBayes(text);
  const commands = inBlocks.length > 0 ? inBlocks : [...commandsOf(text.replace(/^\s*#nexus/i, ""))];
  if (!textOf(commands).endsWith(";")) {
    throw new PipelineError(
      `${file} is not a MrBayes block: it needs commands that end in semicolons, as "mcmc ngen=100000;".`,
    );
  }
  checkCommands(commands, file);
  return { commands, treesBlocks };
}

/** The burn-in with which the last sumt sums up the trees, or with which one at the end would. */
export function burninOf(commands: Commands): number {
  const last = commands.findLastIndex(({ name }) => name === "sumt");
  const isAfterChains = last > commands.findLastIndex(({ name }) => name === "mcmc");
  const setters = (isAfterChains ? commands.slice(0, last + 1) : commands).filter(({ name }) => SETS_BURNIN.test(name));
  let [isRelative, count, share] = [true, 0, DEFAULT_BURNIN];
  for (const { name, value } of setters.flatMap(({ options }) => options)) {
    if ("relburnin".startsWith(name)) isRelative = !/^n/i.test(value);
    else if (name === "burnin") count = Number.parseInt(value, 10);
    else if (name.startsWith("burninf")) share = Number(value);
  }
  const burnin = isRelative ? share : count;
  if (burnin >= 0 && (burnin < 1 || !isRelative)) return burnin;
  throw new PipelineError("The burn-in of its MrBayes block is neither a burninfrac below 1 nor a whole burnin.");
}

/** Puts aliases in the place of the names that they stand for. MrBayes ignores case, so a name need not match in that. */
export function aliasing(taxa: readonly string[], aliases: ReadonlyMap<string, string>) {
  const labels = new Map(taxa.map((name) => [name, name]));
  for (const [alias, name] of aliases) labels.set(name, alias);
  const aliasOfFolded = new Map([...labels].reverse().map(([name, label]) => [name.toLowerCase(), label]));
  const inText = (text: string, isTree: boolean) =>
    text.replace(WORD, (word, single: string | undefined, double: string | undefined, at: number) => {
      const name = single?.replaceAll("''", "'") ?? double ?? word;
      const label = labels.get(name) ?? aliasOfFolded.get(name.toLowerCase()) ?? "";
      return aliases.has(label) && !(isTree && text[at - 1] === ":") ? label : word;
    });
  return {
    inTrees: (block: string) => inText(block, true),
    inCommand({ name, text }: MrBayesCommand): string {
      if (!NAMES_TAXA.test(name)) return text;
      const head = (DEFINES_SET.test(name) ? /^[^=]*/ : /^\s*\w*/).exec(text)?.[0] ?? "";
      return head + inText(text.slice(head.length), false);
    },
  };
}

/** The trees blocks with a tree that a command names, as startvals and prset may. */
export function neededTrees(blocks: readonly string[], commands: Commands): string[] {
  const users = commands.filter(({ name }) => name === "startvals" || name === "prset");
  const words = new Set(textOf(users).toLowerCase().match(WORD));
  return blocks.filter((block) =>
    [...block.matchAll(/\btree\s+(?:\*\s*)?([^\s=[]+)/gi)].some(([, name]) => words.has(name.toLowerCase())),
  );
}
