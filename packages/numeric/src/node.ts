// The project's one pool of threads. It is here because this package is below all that need it.
export { mapTasks, type PoolOptions } from "./node/pool";
export { defineWorker, type TaskHandler, type WorkerModule } from "./node/worker";
