import { ownWorker } from "../own-worker";
import { type TableSettings, type TableTask, writeTable } from "../ticr/table";

export default ownWorker("ticr-table", (settings: TableSettings) => (task: TableTask) => writeTable(settings, task));
