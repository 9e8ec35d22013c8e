// The entry point of every worker thread.
import { parentPort, workerData } from "node:worker_threads";
import type { Reply, Request, WorkerModule } from "./worker";

const { url, shared } = workerData as { url: string; shared: unknown };
const reply = (message: Reply<unknown>) => parentPort?.postMessage(message);
const setUp = async () => ((await import(url)).default as WorkerModule).setUp(shared);
const controller = new AbortController();
let handler: ReturnType<typeof setUp> | undefined;

parentPort?.on("message", async (request: Request<unknown>) => {
  if ("abort" in request) return controller.abort();
  try {
    handler ??= setUp();
    reply({ result: await (await handler)(request.task, (advance) => reply({ advance }), controller.signal) });
  } catch (thrown) {
    const error = thrown instanceof Error ? thrown : new Error(String(thrown));
    const fields = Object.entries(error).filter(([, value]) => Object(value) !== value);
    reply({ error, fields: Object.fromEntries(fields) });
  }
});
