export type { PhylipVariant } from "./alignment/phylip-layout";
export { type ConvertOptions, convertFormat } from "./convert";
export { ParseError, type ParsePlace, WriteError } from "./errors";
export type { FastqOptions } from "./fastx/fastq-scanner";
export { formatBed, parseBed, readBed } from "./formats/bed";
export { type CfRow, formatCfTable, parseCfTable } from "./formats/cf-table";
export { formatClustal, parseClustal, readClustal } from "./formats/clustal";
export { type CsvCell, type FormatTableOptions, formatCsvRow, formatTable } from "./formats/csv-write";
export { type FastaOptions, type FormatFastaOptions, formatFasta, parseFasta, readFasta } from "./formats/fasta";
export { type FormatFastqOptions, formatFastq, parseFastq, type QualityVariant, readFastq } from "./formats/fastq";
export { formatGff3, parseGff3, readGff3 } from "./formats/gff3";
export { parseMatrix } from "./formats/matrix";
export { formatMbsum, type MbsumSample, parseMbsum } from "./formats/mbsum";
export { type MrBayesCommand, type MrBayesFile, parseMrBayes } from "./formats/mrbayes";
export {
  formatNewick,
  parseNewick,
  parseNewickTrees,
  readNewickTrees,
} from "./formats/newick";
export { formatNexml, parseNexml, readNexml } from "./formats/nexml";
export {
  formatNexus,
  type NexusContent,
  parseNexus,
  readNexusTrees,
} from "./formats/nexus";
export { type PfaConfig, parsePfaConfig } from "./formats/pfa-config";
export { formatPhylip, parsePhylip, readPhylip } from "./formats/phylip";
export { formatPhyloxml, parsePhyloxml, readPhyloxml } from "./formats/phyloxml";
export { parseSpeciesMap } from "./formats/species-map";
export { formatStockholm, parseStockholm, readStockholm } from "./formats/stockholm";
export { parseTable } from "./formats/table";
export { readTar, type TarMember, type TarOptions } from "./formats/tar";
export { formatTraceLog } from "./formats/trace-log";
export type { ReadLimits } from "./limits";
export type { MatrixTextOptions } from "./matrix/delimited";
export { type FormatMatrixOptions, formatMatrix, formatMatrixLines } from "./matrix/write";
export type { FormatNewickOptions } from "./newick/format";
export type { SimmapVersion } from "./newick/format-simmap";
export type { NewickOptions } from "./newick/scanner";
export type { MapOrder } from "./newick/simmap";
export type { FormatNexusOptions } from "./nexus/names";
export type { NexusOptions } from "./nexus/statements";
export { type OpenedRecords, type OpenRecordsOptions, openRecords } from "./open-records";
export type { PfaConfigOptions } from "./pfa/rules";
export type { TreeChoice } from "./pick-tree";
export {
  type ReadMatrixOptions,
  type ReadSequencesOptions,
  type ReadTableOptions,
  type ReadTreesOptions,
  readAlignment,
  readAlignments,
  readFeatures,
  readMatrix,
  readSequences,
  readTable,
  readTree,
  readTrees,
} from "./read";
export type {
  Format,
  FormatCodec,
  FormatKind,
  FormatReader,
  FormatRecords,
  FormatWriter,
  WriteOptions,
} from "./registry/format";
export { listFormats, registerFormat } from "./registry/registry";
export type { FormatChoice } from "./registry/sniff";
export type { Destination, NodeWritable } from "./source/destination";
export { readBytes } from "./source/open";
export type { RecordReader } from "./source/record-reader";
export type { ReadOptions, Source } from "./source/source";
export type { DecimalMark } from "./table/cells";
export type { TableOptions } from "./table/options";
export { decodeText, type TextOptions } from "./text";
export { type RecordSource, type WriteRecordsOptions, writeRecords, writeSequences, writeTrees } from "./write";
export type { FormatXmlOptions } from "./xml/writing";
