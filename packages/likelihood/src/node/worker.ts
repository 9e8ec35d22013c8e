export { treeWorker as default } from "./task";
