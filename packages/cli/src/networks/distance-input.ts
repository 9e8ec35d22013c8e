// What a network is dated from: a distance matrix, or gene trees in any form that `phylo cf` takes.
import { statSync } from "node:fs";
import type { Gene } from "@phylo/coalescent";
import type { DistanceMatrix } from "@phylo/distance";
import { type FormatChoice, openRecords, ParseError, readBytes, readTrees } from "@phylo/io/node";
import { type GeneFlags, loadGeneTrees } from "../concordance/input";
import { loadDistances } from "../distances/matrices";
import { CommandError } from "../frame/errors";
import { formatOptions, readOptions, sourceName } from "../input";

/** Undefined for what only the reader of genes can open, such as a tarball. */
async function kindOf(source: string | Uint8Array, { encoding, limits }: FormatChoice) {
  try {
    const { kind, records } = await openRecords(source, { encoding, limits });
    await records.close();
    return kind;
  } catch (error) {
    if (error instanceof ParseError) return undefined;
    throw error;
  }
}

export async function loadMatrixOrGenes(inputs: readonly string[], args: GeneFlags): Promise<DistanceMatrix | Gene[]> {
  const [path] = inputs;
  const stat = path === "-" ? undefined : statSync(path, { throwIfNoEntry: false });
  if (inputs.length === 1 && !stat?.isDirectory()) {
    const file = sourceName(path);
    const reading = { ...(await readOptions(args)), file };
    // A pipe can be read only once.
    const source = stat?.isFile() ? path : await readBytes(path, reading);
    const kind = await kindOf(source, reading);
    if (kind === "matrix" || kind === "table") {
      return loadDistances(path, args, undefined, source).catch((error) => {
        if (kind === "matrix" || !(error instanceof ParseError)) throw error;
        throw new CommandError(`${error.message} Ages need a distance matrix, or gene trees with lengths.`);
      });
    }
    if (kind === "alignment" || kind === "sequences") {
      throw new CommandError(`${file} holds sequences. Give gene trees, or the matrix that "phylo dist" makes of it.`);
    }
    if (source !== path) return readTrees(source, { ...(await formatOptions(args, "trees")), file }).toArray();
  }
  const genes: Gene[] = [];
  for await (const { trees } of loadGeneTrees(inputs, args)) genes.push(trees);
  return genes;
}
