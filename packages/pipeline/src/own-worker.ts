import type { TaskHandler, WorkerModule } from "@phylo/numeric/node";

/** The URL of a built file. The build puts this one in a chunk beside the folder of workers; a bundle may have no URL. */
export const besideWorkers = (path: string): string => (import.meta.url ? new URL(path, import.meta.url).href : "");

/** The default export of src/workers/NAME.ts. */
export function ownWorker<Shared, Task, Result>(
  name: string,
  setUp: (shared: Shared) => TaskHandler<Task, Result> | Promise<TaskHandler<Task, Result>>,
): WorkerModule<Shared, Task, Result> {
  return { url: besideWorkers(`workers/${name}.js`), setUp };
}
