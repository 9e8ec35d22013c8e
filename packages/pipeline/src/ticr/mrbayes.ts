import { PipelineError } from "../errors";
import { DEFAULT_BURNIN } from "../genes/samples";
import { allRows, type Engine, type GeneInput, informativeRows, matrixLines, type PreparedGene } from "./engine";

export const mrbayes: Engine = {
  title: "MrBayes",
  programs: ["mb", "mrbayes"],
  install: '"sudo apt install mrbayes" or "conda install -c bioconda mrbayes"',
  inputName: "gene.nex",
  cores: () => 1,
  samples: (names) => names.filter((name) => name.endsWith(".t")),
  checkSamples(runs) {
    if (runs.length === 0) return "sampled no trees";
    return runs.every((run) => /\bend;\s*$/i.test(run.subarray(-20).toString())) ? undefined : "left a run unfinished";
  },
};

const BLOCK = /\bbegin\s+mrbayes\s*;([\s\S]*?)(?:(?<=;\s*)end(?:block)?\s*;|$)/gi;
const RUNS_CHAINS = /(^|;)\s*mcmc[\s;]/i;
const NAMES_TAXA = /(^|;)\s*(outgroup|taxset|constraint|delete|calibrate)\s/i;
const LEAVES_FOLDER = /\b(file\w*|dir|outputname)\s*=\s*("[^"]*|'[^']*|[^\s;]*)([/\\]|\.\.)/i;
/** What MrBayes is sure to take as a name. */
const SAFE_NAME = /^([a-z_][\w.]{0,89}|[1-9]\d{0,8})$/i;

function withoutComments(text: string): string {
  let depth = 0;
  const kept = text.split(/([[\]])/).filter((piece) => {
    if (piece === "[") depth++;
    const isOutside = depth === 0;
    if (piece === "]" && depth > 0) depth--;
    return isOutside;
  });
  return kept.join("").replace(/\r\n?/g, "\n");
}

/** The commands of all the MrBayes blocks in a Nexus text. */
function commandsIn(text: string): string {
  // MrBayes stops at the no-break spaces that come with a block copied from a web page, and at empty commands.
  const plain = withoutComments(text)
    .replace(/[^\S\n\t]/g, " ")
    .replace(/;[\s;]*;/g, ";");
  return Array.from(plain.matchAll(BLOCK), ([, commands]) => commands.trim()).join("\n");
}

/** The commands in the user's file, which may leave out "begin mrbayes;" and "end;". */
export function parseBlock(text: string, file: string): string {
  const commands = commandsIn(text) || commandsIn(`begin mrbayes;${text.replace(/^\s*#nexus/i, "")}`);
  if (!commands.endsWith(";")) {
    throw new PipelineError(
      `${file} is not a MrBayes block: it needs commands that end in semicolons, as "mcmc ngen=100000;".`,
    );
  }
  checkCommands(commands, file);
  return commands;
}

function checkCommands(commands: string, place: string): void {
  const path = LEAVES_FOLDER.exec(commands)?.[1];
  if (path) throw new PipelineError(`${place} sets ${path}= to a path. Each gene runs in its own folder: take it out.`);
}

/** The burn-in that the commands set for the chains' diagnostics, or MrBayes's default. */
function burninOf(commands: string): number {
  const chains = commands.split(";").filter((command) => /^\s*mcmcp?\s/i.test(command));
  const setting = (name: string) =>
    Array.from(chains.join(" ").matchAll(new RegExp(`\\b${name}\\s*=\\s*([\\w.]+)`, "gi"))).at(-1)?.[1];
  if (/^n/i.test(setting("relburnin") ?? "")) return Number(setting("burnin") ?? 0);
  return Number(setting("burninfrac") ?? DEFAULT_BURNIN);
}

function dataBlock({ alignment, nexus }: GeneInput, commands: string): Pick<PreparedGene, "text" | "aliases"> {
  const { alphabet, columnCount } = alignment;
  if (nexus !== undefined && (alphabet === "other" || /datatype\s*=\s*mixed/i.test(nexus))) {
    const text = withoutComments(nexus).replace(BLOCK, "");
    return { text: text.replace(/^\s*#nexus/i, ""), aliases: new Map() };
  }
  if (alphabet === "other") throw new PipelineError("It is not DNA, RNA or protein. Give such data as Nexus.");
  const rows = NAMES_TAXA.test(commands) ? allRows(alignment) : informativeRows(alignment);
  // Letters that MrBayes has no code for.
  const unknown = alphabet === "protein" ? /[bjouz]/gi : /x/gi;
  const known = rows.map(({ name, letters }) => ({ name, letters: letters.replace(unknown, "?") }));
  const { text, aliases } = matrixLines(known, SAFE_NAME);
  const header = `dimensions ntax=${rows.length} nchar=${columnCount};\nformat datatype=${alphabet} missing=? gap=-;`;
  return { text: `begin data;\n${header}\nmatrix\n${text};\nend;\n`, aliases };
}

/** With the user's `block`, a gene's own is kept only if it runs no chains, as one that just defines partitions. */
export function prepareForMrBayes(input: GeneInput, block: string | undefined): PreparedGene {
  const own = commandsIn(input.nexus ?? "");
  if (block === undefined && own === "")
    throw new PipelineError("It has no MrBayes block. Give one with -m BLOCK.txt.");
  const kept = block === undefined || !RUNS_CHAINS.test(own) ? own : "";
  checkCommands(kept, "Its MrBayes block");
  const given = `${kept}\n${block ?? ""}`.replace(/(?<=^|;)\s*quit\s*;/gi, "").trim();
  const commands = RUNS_CHAINS.test(given) ? given : `${given}\nmcmc;`;
  const { text, aliases } = dataBlock(input, commands);
  // The seed comes before the data, since reading them draws the starting trees.
  const settings = `set autoclose=yes nowarnings=yes quitonerror=yes seed=${input.seed} swapseed=${input.seed};`;
  return {
    text: `#NEXUS\nbegin mrbayes;\n${settings}\nend;\n${text}\nbegin mrbayes;\n${commands}\nend;\n`,
    args: [mrbayes.inputName],
    aliases,
    burnin: burninOf(commands),
  };
}
