import { ownWorker } from "../own-worker";
import { shardWriter } from "../ticr/table";

export default ownWorker("ticr-shard", shardWriter);
