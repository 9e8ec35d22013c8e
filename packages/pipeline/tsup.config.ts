import { library } from "../../scripts/tsup";

// The shims give the CommonJS build `import.meta.url`, by which it finds the workers. Those need no types.
const options = library(["src/index.ts", "src/slurm-job.ts", "src/workers/*.ts"]);
export default { ...options, shims: true, dts: options.dts && { ...(options.dts as object), entry: "src/index.ts" } };
