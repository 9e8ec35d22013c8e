/**
 * A run that cannot start or go on. The `code` is "PHYLO_USAGE" if the options contradict each other.
 *
 * @example
 * new PipelineError("No gene can be run.").code; // "PHYLO_PIPELINE"
 */
export class PipelineError extends Error {
  override readonly name = "PipelineError";
  readonly code: "PHYLO_PIPELINE" | "PHYLO_USAGE";

  constructor(message: string, options: ErrorOptions & { isUsage?: boolean } = {}) {
    super(message, options);
    this.code = options.isUsage ? "PHYLO_USAGE" : "PHYLO_PIPELINE";
  }
}

export const wrongCall = (message: string): PipelineError => new PipelineError(message, { isUsage: true });
