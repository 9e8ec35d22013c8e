import { library } from "../../scripts/tsup";

// The shims give the CommonJS build `import.meta.url`, by which it finds the threads' entry point.
export default { ...library(["src/index.ts", "src/node.ts", "src/node/thread.ts"]), shims: true };
