// The log of an MCMC run, as BEAST writes it and Tracer reads it: tabs, no quoting, and the state first.

/**
 * The lines of a log for Tracer. `draws` holds one row of `columns` after another, and the rows are numbered from state
 * 0 in steps of `sampleEvery`.
 *
 * @example
 * [...formatTraceLog(["rate"], [0.5, 0.7], 10)]; // ["state\trate\n", "0\t0.5\n", "10\t0.7\n"]
 */
export function* formatTraceLog(
  columns: readonly string[],
  draws: readonly number[] | Float64Array,
  sampleEvery = 1,
): Generator<string, void> {
  yield `state\t${columns.map((name) => name.replace(/\p{Cc}/gu, " ")).join("\t")}\n`;
  for (let row = 0; row < draws.length / Math.max(columns.length, 1); row++) {
    yield `${row * sampleEvery}\t${draws.slice(row * columns.length, (row + 1) * columns.length).join("\t")}\n`;
  }
}
