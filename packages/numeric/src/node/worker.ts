/**
 * Does one task. A long one tells `advance` how much more of its work is done, and ends soon after `signal` is
 * aborted.
 */
export type TaskHandler<Task, Result> = {
  // As a method, it lets workers of any types share a list.
  handle(task: Task, advance: (amount: number) => void, signal: AbortSignal): Result | Promise<Result>;
}["handle"];

/** Work that other threads and machines can load. */
export interface WorkerModule<Shared = unknown, Task = unknown, Result = unknown> {
  /** The `file:` URL of the ES module whose default export this is. */
  url: string;
  /** Runs once a thread. */
  setUp(shared: Shared): TaskHandler<Task, Result> | Promise<TaskHandler<Task, Result>>;
}

/**
 * The default export of the module at `url`, which is mostly `import.meta.url`. Shared data, tasks and results are
 * copied between threads, so they must be plain data: no classes or functions.
 *
 * @example
 * const scale = defineWorker("file:///scale.js", (factor) => (task) => factor * task);
 * scale.setUp(2)(21); // 42
 */
export function defineWorker<Shared, Task, Result>(
  url: string | URL,
  setUp: (shared: Shared) => TaskHandler<Task, Result> | Promise<TaskHandler<Task, Result>>,
): WorkerModule<Shared, Task, Result> {
  return { url: String(url), setUp };
}

/** What a thread is sent. */
export type Request<Task> = { task: Task } | { abort: true };

/** What a thread sends. An error's `fields` are those that copying it would lose, such as `name` and `code`. */
export type Reply<Result> = { result: Result } | { advance: number } | { error: Error; fields: object };
