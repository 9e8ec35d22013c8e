/** How far a stage of a run has come. A stage first tells what was done before it began. */
export interface RunProgress {
  /** A label for a bar, such as "Genes". */
  stage: string;
  done: number;
  total: number;
}

/** How a caller follows long work, and stops it. */
export interface RunObserver {
  onProgress?: (progress: RunProgress) => void;
  /** Told how the input was understood. */
  onNote?: (note: string) => void;
  /** Told what puts a result in doubt. Default: `onNote`. */
  onWarning?: (warning: string) => void;
  /** Ends the call with the signal's reason. Finished work is kept, and jobs that Slurm has go on. */
  signal?: AbortSignal;
}

export function warn({ onNote, onWarning = onNote }: RunObserver, warning: string): void {
  onWarning?.(warning);
}

/** Runs `action` at once if the signal is aborted, since the process may be about to end. Returns a function that runs it otherwise. */
export function finallyOrOnAbort(signal: AbortSignal | undefined, action: () => void): () => void {
  signal?.addEventListener("abort", action);
  return () => {
    signal?.removeEventListener("abort", action);
    action();
  };
}

/** Some names, and how many more there are. */
export function listSome(names: readonly string[], most = 3): string {
  const more = names.length > most ? ` and ${names.length - most} more` : "";
  return names.slice(0, most).join(", ") + more;
}
