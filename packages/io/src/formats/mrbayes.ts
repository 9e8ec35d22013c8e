// The commands in a Nexus file's MrBayes blocks, named as MrBayes 3.2.7 names them.

/** One command of MrBayes. */
export interface MrBayesCommand {
  /** In full and in lower case, though any unique prefix may be written. */
  name: string;
  /** As written, without comments, from the end of the command before it to its own semicolon, if it has one. */
  text: string;
  /** Each `name=value`, with the name in lower case and perhaps cut short. */
  options: { name: string; value: string }[];
}

/** What `parseMrBayes` gives. */
export interface MrBayesFile {
  /** Those of all its MrBayes blocks. */
  commands: MrBayesCommand[];
  /** Its trees blocks as they are written, with comments such as [&R]. */
  treesBlocks: string[];
  /** The file without its comments and MrBayes blocks. */
  rest: string;
}

const BLOCK = /\bbegin\s+mrbayes\s*;([\s\S]*?)(?:(?<=;\s*)end(?:block)?\s*;|$)/gi;
const TREES_BLOCK = /\bbegin\s+trees\s*;[\s\S]*?(?<=;\s*)end(?:block)?\s*;/gi;
const COMMAND = /(?:'[^'\n]*'|"[^"\n]*"|[^;])+;?/g;
const OPTION = /(\w+)\s*=\s*("[^"]*"|'[^']*'|[^\s;]*)/g;
const NAMES =
  "about acknowledgments calibrate charset charstat citations comparetree constraint ctype databreaks delete " +
  "disclaimer exclude execute help include link log lset manual mcmc mcmcp outgroup pairs partition plot propset prset " +
  "quit report restore set showbeagle showmatrix showmcmctrees showmodel showmoves showparams showusertrees " +
  "speciespartition ss ssp startvals sump sumss sumt taxastat taxset unlink version";

/** The text with each piece of a comment replaced. Comments nest. */
function replaceComments(text: string, replace: (piece: string) => string): string {
  let depth = 0;
  const pieces = text.split(/([[\]])/).map((piece) => {
    if (piece === "[") depth++;
    const isOutside = depth === 0;
    if (piece === "]" && depth > 0) depth--;
    return isOutside ? piece : replace(piece);
  });
  return pieces.join("");
}

function commandOf(text: string): MrBayesCommand {
  const word = /\w*/.exec(text.trimStart())?.[0].toLowerCase() ?? "";
  const candidates = NAMES.split(" ").filter((name) => name.startsWith(word));
  const options = Array.from(text.matchAll(OPTION), ([, name, value]) => ({ name: name.toLowerCase(), value }));
  return { name: candidates.length === 1 ? candidates[0] : word, text, options };
}

/**
 * The MrBayes blocks of a Nexus text. No-break spaces, which come with a block copied from a web page, and empty
 * commands are taken out, since MrBayes stops at them.
 *
 * @example
 * const [{ name, options }] = parseMrBayes("begin mrbayes; [long] unl Topology=(all); end;").commands;
 * [name, options[0].name]; // ["unlink", "topology"]
 */
export function parseMrBayes(nexus: string): MrBayesFile {
  const text = nexus.replace(/\r\n?/g, "\n");
  const bare = replaceComments(text, () => "");
  const plain = bare.replace(/[^\S\n\t]/g, " ").replace(/;[\s;]*;/g, ";");
  const blocks = Array.from(plain.matchAll(BLOCK), ([, commands]) => commands.trim());
  const blanked = replaceComments(text, (piece) => " ".repeat(piece.length));
  return {
    commands: (blocks.join("\n").match(COMMAND) ?? []).filter((one) => one.trim() !== "").map(commandOf),
    treesBlocks: Array.from(blanked.matchAll(TREES_BLOCK), (block) =>
      text.slice(block.index, block.index + block[0].length),
    ),
    rest: bare.replace(BLOCK, ""),
  };
}
