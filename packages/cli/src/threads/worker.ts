import type { TaskHandler, WorkerModule } from "@phylo/numeric/node";

/**
 * The default export of src/workers/NAME.ts. `setUp` runs once a thread and returns the function that does one task.
 * Shared data, tasks and results are copied between threads, so they must be plain data: no classes or functions.
 */
export function defineWorker<Shared, Task, Result>(
  name: string,
  setUp: (shared: Shared) => TaskHandler<Task, Result> | Promise<TaskHandler<Task, Result>>,
): WorkerModule<Shared, Task, Result> {
  // The build puts this file in a chunk beside the folder of workers.
  return { url: new URL(`workers/${name}.js`, import.meta.url).href, setUp };
}
