import { existsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { setImmediate, setTimeout } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import type { Reply, Request, WorkerModule } from "./worker";

/** Options of `mapTasks`. */
export interface PoolOptions {
  /** Default: one for each core. */
  threads?: number;
  /** A rough guess at all the work on one thread. Under a quarter of a second, it would not repay threads. */
  estimatedSeconds?: number;
  /** Called as tasks finish. `total` is Infinity unless the tasks are an array. */
  onProgress?: (done: number, total: number) => void;
  /** Receives what long tasks pass to `advance`. */
  onAdvance?: (amount: number) => void;
  /** Told if threads cannot be used. */
  onNote?: (note: string) => void;
  signal?: AbortSignal;
}

interface Job<Task, Result> {
  task: Task;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

const LEAST_SECONDS_FOR_THREADS = 0.25;
/** How many results a thread may be ahead of the one that is awaited. This bounds memory. */
const LEAD = 32;
/** What aborted tasks get to save their work and stop the programs that they started. */
const GRACE_MS = 2000;

const entryPoint = (): URL => new URL("node/thread.js", import.meta.url);

class Pool<Task, Result> {
  /** Each thread, and the job that it is doing. */
  private readonly threads = new Map<Worker, Job<Task, Result> | undefined>();
  private readonly waiting: Job<Task, Result>[] = [];
  private crash: unknown;

  constructor(
    private readonly workerData: { url: string; shared: unknown },
    private readonly size: number,
    private readonly onAdvance: (amount: number) => void,
  ) {}

  run(task: Task): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.crash) return reject(this.crash);
      this.waiting.push({ task, resolve, reject });
      const idle = [...this.threads].find(([, job]) => job === undefined)?.[0];
      if (idle) this.feed(idle);
      else if (this.threads.size < this.size) this.feed(this.start());
    });
  }

  abort(reason: unknown): void {
    this.fail(reason);
    for (const thread of this.threads.keys()) thread.postMessage({ abort: true } satisfies Request<Task>);
  }

  async close(graceMs: number): Promise<void> {
    this.waiting.length = 0;
    const deadline = Date.now() + graceMs;
    while (Date.now() < deadline && [...this.threads.values()].some(Boolean)) await setTimeout(10);
    await Promise.all([...this.threads.keys()].map((thread) => thread.removeAllListeners("message").terminate()));
  }

  private start(): Worker {
    // The flags of the main script, such as --input-type, need not suit a file.
    const thread = new Worker(entryPoint(), { workerData: this.workerData, execArgv: [] });
    thread.on("message", (reply: Reply<Result>) => {
      if ("advance" in reply) return this.onAdvance(reply.advance);
      const job = this.threads.get(thread);
      if ("error" in reply) job?.reject(Object.assign(reply.error, reply.fields));
      else job?.resolve(reply.result);
      this.feed(thread);
    });
    thread.on("error", (error) => this.fail(error));
    thread.on("exit", () => this.fail(new Error("A worker thread ended early.")));
    return thread;
  }

  private feed(thread: Worker): void {
    const job = this.waiting.shift();
    this.threads.set(thread, job);
    // A caller who stops asking for results must not be kept alive by an idle thread.
    thread[job ? "ref" : "unref"]();
    if (job) thread.postMessage({ task: job.task } satisfies Request<Task>);
  }

  private fail(error: unknown): void {
    this.crash ??= error;
    for (const job of [...this.threads.values(), ...this.waiting.splice(0)]) job?.reject(this.crash);
  }
}

function canLoad({ url }: WorkerModule, onNote: PoolOptions["onNote"]): boolean {
  if (import.meta.url && url && existsSync(entryPoint()) && existsSync(new URL(url))) return true;
  onNote?.("The worker's file is missing, as happens in a bundle, so one thread is used.");
  return false;
}

/**
 * The result of each task, in the order of the tasks, which are taken only as they are needed. A task should take a
 * millisecond or more: batch small ones.
 *
 * @throws The error of the first task in that order to fail, with its `name` and `code`, or the signal's reason.
 * @example
 * const scale = defineWorker("file:///scale.js", (factor) => (task) => factor * task);
 * const results = [];
 * for await (const result of mapTasks(scale, 10, [1, 2], { threads: 1 })) results.push(result);
 * results; // [10, 20]
 */
export async function* mapTasks<Shared, Task, Result>(
  worker: WorkerModule<Shared, Task, Result>,
  shared: Shared,
  tasks: Iterable<Task> | AsyncIterable<Task>,
  options: PoolOptions = {},
): AsyncGenerator<Result, void> {
  const { threads = availableParallelism(), estimatedSeconds = Infinity, onProgress, onAdvance = () => {} } = options;
  const { signal = new AbortController().signal } = options;
  const total = Array.isArray(tasks) ? tasks.length : Infinity;
  let done = 0;
  const counted = (result: Result) => {
    done++;
    onProgress?.(done, total);
    return result;
  };

  signal.throwIfAborted();
  const isSmall = total <= 1 || estimatedSeconds < LEAST_SECONDS_FOR_THREADS;
  if (!(threads > 1) || isSmall || !canLoad(worker, options.onNote)) {
    const handle = await worker.setUp(shared);
    for await (const task of tasks) {
      yield counted(await handle(task, onAdvance, signal));
      // Lets Ctrl-C through.
      await setImmediate();
      signal.throwIfAborted();
    }
    return;
  }

  const pool = new Pool<Task, Result>({ url: worker.url, shared }, threads, onAdvance);
  const abort = () => pool.abort(signal.reason);
  signal.addEventListener("abort", abort);
  const pending: Promise<Result>[] = [];
  try {
    for await (const task of tasks) {
      const result = pool.run(task).then(counted);
      // A failure waits for its turn.
      result.catch(() => {});
      if (pending.push(result) >= LEAD * threads) yield* pending.splice(0, 1);
    }
    yield* pending;
  } finally {
    signal.removeEventListener("abort", abort);
    await pool.close(signal.aborted ? GRACE_MS : 0);
  }
}
