import { ownWorker } from "../own-worker";
import { jobExecutor, type StagePlan } from "../runner/execute";

export default ownWorker("job", (plan: StagePlan) => jobExecutor(plan));
