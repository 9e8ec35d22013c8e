export { CoalescentError } from "./errors";
export { type QuartetRow, type QuartetTableOptions, quartetTable } from "./table/build";
export type { NoteOptions, QuartetTable } from "./table/table";
