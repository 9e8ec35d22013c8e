// Reading and writing matrices, for the commands that make or take them.
import {
  DistanceError,
  DistanceMatrix,
  distancesFromSimilarities,
  type MatrixRows,
  similarityWarning,
} from "@phylo/distance";
import { formatMatrixLines, readMatrix } from "@phylo/io/node";
import type { OptionValues, ParameterSet } from "../frame/command";
import { CommandError } from "../frame/errors";
import type { StandardValues } from "../frame/standard";
import { formatOptions, sourceName, tableOptions, tableSettings } from "../input";
import { note, warn } from "../output/notes";
import { progressBar } from "../output/progress";
import { writeOutput } from "../output/write";

export const matrixInputOptions = {
  similarities: { type: "boolean", help: "Convert similarities, such as percent identities or ANI, to distances" },
  delimiter: tableOptions.delimiter,
  decimal: tableOptions.decimal,
} as const satisfies ParameterSet;

export const matrixOutputOptions = {
  to: {
    type: "string",
    choices: ["lsmat", "tsv", "csv", "phylip", "phylip-matrix", "phylip-lower"],
    help: "The format of the matrix (default: lsmat, or csv if -o ends in .csv)",
  },
  digits: { type: "integer", min: 1, max: 17, help: "Significant digits to write (default: all)" },
} as const satisfies ParameterSet;

export const permutationOptions = {
  permutations: { type: "integer", min: 0, default: 999, help: "How many random orders to try" },
} as const satisfies ParameterSet;

/** `flag` is what a warning tells the user to give, if the matrix looks like similarities. `source` is its content, if read. */
export async function loadDistances(
  path: string,
  args: StandardValues & Partial<OptionValues<typeof matrixInputOptions>>,
  flag = "--similarities",
  source: string | Uint8Array = path,
): Promise<DistanceMatrix> {
  const { delimiter, decimal } = await tableSettings(args);
  const name = sourceName(path);
  const matrix = await readMatrix(source, { ...(await formatOptions(args, "matrix")), delimiter, decimal, file: name });
  try {
    if (args.similarities) {
      return distancesFromSimilarities(matrix, { maxBytes: Infinity, onNote: (text) => note(`${name}: ${text}`) });
    }
    const warning = similarityWarning(matrix);
    if (warning) warn(`${name}: ${warning} To convert them, give ${flag}.`);
    return new DistanceMatrix(matrix, undefined, { maxBytes: Infinity });
  } catch (error) {
    throw error instanceof DistanceError ? new CommandError(`${name}: ${error.message}`) : error;
  }
}

function* jsonLines(matrix: MatrixRows): Generator<string> {
  const { ids } = matrix;
  yield `{\n  "ids": ${JSON.stringify(ids)},\n  "values": [`;
  for (let row = 0; row < ids.length; row++) yield `${row > 0 ? "," : ""}\n    [${matrix.row(row).join(",")}]`;
  yield "\n  ]\n}\n";
}

/** Writes a row at a time. */
export function writeMatrix(
  matrix: MatrixRows,
  args: StandardValues & OptionValues<typeof matrixOutputOptions>,
): Promise<void> {
  const { to = /\.csv(\.gz)?$/i.test(args.output ?? "") ? "csv" : "lsmat", digits } = args;
  const onProgress = progressBar("Writing");
  const watched: MatrixRows = {
    ids: matrix.ids,
    row(position, into) {
      onProgress(position + 1, matrix.ids.length);
      return matrix.row(position, into);
    },
  };
  const format = to === "phylip" ? "phylip-matrix" : to;
  return writeOutput(
    args.output,
    args.json ? jsonLines(watched) : formatMatrixLines(watched, { format, digits, onNote: note }),
  );
}
