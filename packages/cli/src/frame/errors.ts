import { clearStatus, note, printable, styled } from "../output/notes";

/** A wrong call: exit code 2. */
export class UsageError extends Error {
  override readonly name = "UsageError";
  readonly code = "PHYLO_USAGE";
}

/** A failure that no library has a type for: exit code 1. */
export class CommandError extends Error {
  override readonly name = "CommandError";
  readonly code = "PHYLO_COMMAND";
}

/** Ends a command whose work is left to a cluster: exit code 0. */
export class Unfinished extends Error {
  override readonly message = "The analysis is not finished. Run this command again to continue it.";
}

/** Whether Phylo refused something on purpose, and did not break. */
export function isPhyloError(error: unknown): boolean {
  return String((error as { code?: string }).code).startsWith("PHYLO_");
}

const OUT_OF_MEMORY = /allocation failed|out of memory|memory limit|Invalid string length/i;

function explain(error: NodeJS.ErrnoException): string {
  const { message } = error;
  if (isPhyloError(error)) return message.replace(/raise the limit (max\w+)/, "$& with --limit $1=N");
  if (error.syscall !== undefined) return message;
  if (OUT_OF_MEMORY.test(message)) return `There is not enough memory for this input (${message}).`;
  return `Internal error: ${message}\nThis is a bug in Phylo. Please report it, with what PHYLO_DEBUG=1 prints.`;
}

/** Prints an error and returns the exit code. `command` is the call so far, for the pointer to its help. */
export function reportError(thrown: unknown, command: string): number {
  if (thrown instanceof Unfinished) {
    note(thrown.message);
    return 0;
  }
  const error: NodeJS.ErrnoException = thrown instanceof Error ? thrown : new Error(String(thrown));
  clearStatus();
  process.stderr.write(`${styled("phylo:", "red", process.stderr)} ${printable(explain(error))}\n`);
  if (process.env.PHYLO_DEBUG) console.error(error);
  if (error.code !== "PHYLO_USAGE") return 1;
  process.stderr.write(`See "${command} --help".\n`);
  return 2;
}
