import { note } from "../output/notes";
import type { OptionValues, ParameterSet } from "./parameter";

/** Every command accepts these, so that a script can pass them without knowing which ones matter. */
export const standardOptions = {
  output: { type: "output", short: "o", help: "Write the result to a file, gzipped if it ends in .gz" },
  json: { type: "boolean", help: "Give a report as JSON, at full precision" },
  from: { type: "string", placeholder: "FORMAT", help: "The input's format (default: detected)" },
  encoding: { type: "string", placeholder: "NAME", help: "The input's text encoding (default: detected)" },
  treeIndex: { type: "integer", min: 1, help: "Which tree to take from a file of several, from 1" },
  mapOrder: {
    type: "string",
    choices: ["young-first", "old-first"],
    placeholder: "ORDER",
    help: "Which end of an edge a SIMMAP map starts at (default: detected)",
  },
  limit: { type: "string", repeat: true, placeholder: "NAME=N", help: "Raise a limit on input, as in maxBytes=2e9" },
  seed: { type: "integer", help: "Fix every random result" },
  threads: { type: "integer", min: 1, help: "How many threads to use (default: all cores)" },
  quiet: { type: "boolean", help: "Show no notes or progress" },
  help: { type: "boolean", short: "h", help: "Show this help" },
} as const satisfies ParameterSet;

export type StandardValues = OptionValues<typeof standardOptions> & { threads: number };

/** A command's own options, then the standard ones that it does not replace. */
export function optionsOf({ options = {} }: { options?: ParameterSet }): ParameterSet {
  return { ...options, ...standardOptions, ...options };
}

/** The user's seed, or else a run folder's or a new one, with a note on how to repeat the run. Call it once. */
export function chooseSeed({ seed, keptSeed }: { seed: number | undefined; keptSeed?: number }): number {
  if (seed !== undefined) return seed;
  const chosen = keptSeed ?? Math.floor(Math.random() * 2 ** 31);
  note(`To repeat this run, give --seed ${chosen}.`);
  return chosen;
}
