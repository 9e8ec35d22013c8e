// Reads a configuration's XML by its rules. The parser expands no declared entity and fetches nothing.
import { suggest } from "@phylo/table";
import { parseXml, XmlElement, XmlError, XmlText } from "@rgrove/parse-xml";
import { ParseError, type ParsePlace, withPlace } from "../errors";
import { type ElementRule, type Field, type Kind, ROOT, ROOT_NAME, type Target } from "./rules";

const NAMESPACE = /^(xmlns(:|$)|xsi:|xml:)/;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

function lookUp<T>(known: Record<string, T> = {}, name: string, complaint: string, place: ParsePlace): T {
  if (Object.hasOwn(known, name)) return known[name];
  const names = Object.keys(known);
  const near = suggest(name, names);
  const choices = names.length > 0 ? `It can have: ${names.join(", ")}.` : "It can have none.";
  throw new ParseError(`${complaint} ${near === undefined ? choices : `Did you mean "${near}"?`}`, place);
}

function parseValue(text: string, kind: Kind, what: string, place: ParsePlace): unknown {
  const words = text.match(/[^\s,;]+/g) ?? [];
  if (kind === "numbers") return words.map((word) => parseValue(word, "number", what, place));
  if (kind === "text" || kind === "statistics") {
    if (words.length === 0) throw new ParseError(`${what} is empty. Give it a value or leave it out.`, place);
    return kind === "text" ? text : words.map((word) => parseValue(word, ["CLPD", "MSE"], what, place));
  }
  if (kind === "number") {
    if (NUMBER.test(text.trim()) && Number.isFinite(Number(text))) return Number(text);
    const hint = /^-?\d+,\d+$/.test(text) ? " Write numbers without commas." : "";
    throw new ParseError(`${what} takes a number, not "${text}".${hint}`, place);
  }
  const choices = kind === "switch" ? ["true", "false"] : kind;
  const choice = choices.find((word) => word.toLowerCase() === text.trim().toLowerCase());
  if (choice === undefined)
    throw new ParseError(`${what} cannot be "${text}". Choose from: ${choices.join(", ")}.`, place);
  return kind === "switch" ? choice === "true" : choice;
}

/** Blanks comments first, since the Julia package's manual shows them inside tags, where XML allows none. */
function withoutComments(text: string): string {
  let kept = "";
  let from = 0;
  for (let start = text.indexOf("<!--"); start >= 0; start = text.indexOf("<!--", from)) {
    const end = text.indexOf("-->", start + 4);
    if (end < 0) break;
    kept += text.slice(from, start) + text.slice(start, end + 3).replace(/[^\n]/g, " ");
    from = end + 3;
  }
  return kept + text.slice(from);
}

function parseRoot(text: string, file: string | undefined): XmlElement {
  if (!text.trimStart().startsWith("<")) {
    throw new ParseError("This is not XML. Give a configuration, or else a tree and a table.", { file });
  }
  let root: XmlElement | null;
  try {
    root = parseXml(text, { includeOffsets: true }).root;
  } catch (cause) {
    if (!(cause instanceof XmlError))
      throw new ParseError("It is nested too deeply to be a configuration.", { file }, { cause });
    const fault = cause.message.replace(/ \(line \d+, column \d+\)\n.*/s, "");
    throw new ParseError(`this is not well-formed XML. ${fault}.`, { file, line: cause.line }, { cause });
  }
  if (root?.name === ROOT_NAME) return root;
  throw new ParseError(`It starts with <${root?.name}>, but a configuration starts with <${ROOT_NAME}>.`, { file });
}

/** The values of a configuration, where each stands, and whether it has options for the final chain. */
export function readFields(given: string, file: string | undefined, onNote?: (note: string) => void) {
  // Blank lines above the declaration are harmless, so it goes too.
  const text = withoutComments(given.replace(/\r\n?/g, "\n")).replace(/^(\s*)<\?xml\s[^>\n]*\?>/, "$1");
  const values = new Map<Target, unknown>();
  const places = new Map<string, string>();
  const placeOf = ({ start }: XmlElement) => ({ file, line: text.slice(0, start).split("\n").length });
  const visit = (element: XmlElement, rule: ElementRule) => {
    const place = placeOf(element);
    const tag = `<${element.name}>`;
    const read = ([target, kind]: Field, written: string, what: string) => {
      const value = parseValue(written, kind, what, place);
      if (typeof target !== "string") return onNote?.(withPlace(`${what} is passed over: ${target.unused}.`, place));
      if (values.has(target)) throw new ParseError(`${what} is given twice. Remove one.`, place);
      places.set(target, withPlace(what, place));
      values.set(target, value);
    };
    if (rule.prior && values.has("prior")) throw new ParseError(`${tag} is a second prior. Keep one.`, place);
    if (rule.prior) values.set("prior", rule.prior);
    for (const [name, value] of Object.entries(element.attributes)) {
      if (NAMESPACE.test(name)) continue;
      read(lookUp(rule.attributes, name, `${tag} has no attribute "${name}".`, place), value, `${name} of ${tag}`);
    }
    for (const child of element.children) {
      if (child instanceof XmlElement) {
        visit(
          child,
          lookUp(rule.children, child.name, `${tag} cannot hold the element <${child.name}>.`, placeOf(child)),
        );
      } else if (child instanceof XmlText && !rule.text && child.text.trim() !== "") {
        throw new ParseError(`${tag} holds the stray text "${child.text.trim().slice(0, 40)}". Remove it.`, place);
      }
    }
    if (rule.text) read(rule.text, element.text, tag);
  };
  const root = parseRoot(text, file);
  visit(root, ROOT);
  const hasFinalChain = root.children.some((child) => child instanceof XmlElement && child.name === "mcmcOptions");
  return { values, places, hasFinalChain };
}
