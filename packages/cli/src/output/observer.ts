import type { RunObserver } from "@phylo/pipeline";
import { onInterrupt } from "./cleanup";
import { note, warn } from "./notes";
import { progressBar } from "./progress";

/** Shows the pipeline's notes and warnings, and a bar for each stage. */
export function terminalObserver(): RunObserver {
  let current: { stage: string; done: number; show: ReturnType<typeof progressBar> } | undefined;
  return {
    onNote: note,
    onWarning: warn,
    onProgress({ stage, done, total }) {
      if (current?.stage !== stage || done < current.done) current = { stage, done, show: progressBar(stage, done) };
      current.show(done, total);
    },
  };
}

/** Does `work` with such an observer. Ctrl-C aborts its signal, so that what was unpacked is removed. */
export async function observing<T>(work: (observer: RunObserver) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const release = onInterrupt(() => controller.abort());
  try {
    return await work({ ...terminalObserver(), signal: controller.signal });
  } finally {
    release();
  }
}
