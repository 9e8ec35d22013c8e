import { phylipMatrixShape, sniffLsmat } from "../matrix/sniff";
import type { FormatMatrixOptions } from "../matrix/write";
import type { Format, FormatCodec } from "./format";
import { sniffBed, sniffClustal, sniffGff3, sniffPhylip, sniffStockholm, sniffWorkbook } from "./sniff-alignments";
import { xmlRoot } from "./sniff-xml";
import { countsTrees, sniffFasta, sniffFastq, sniffNewick, sniffNexus, sniffQual, sniffTreeTable } from "./sniffers";

/** For a format that holds matrices beside another kind: each half is loaded only if it may be needed. */
function withMatrix(layout: FormatMatrixOptions["format"], loadOther: () => Promise<FormatCodec>): Format["load"] {
  return async (kind) => {
    if (kind !== undefined && kind !== "matrix") return loadOther();
    const { matrixCodec } = await import("../formats/matrix");
    return matrixCodec(layout, kind === "matrix" ? {} : await loadOther());
  };
}

/** The code of tables and of matrices is loaded only for a file that is read as one. */
async function loadNexus(): Promise<FormatCodec> {
  const { nexus } = await import("../formats/nexus");
  const read: FormatCodec["read"] = {
    ...nexus.read,
    async *table(chunks, options) {
      yield* (await import("../nexus/table")).streamTable(chunks, options);
    },
    async *matrix(chunks, options) {
      yield* (await import("../nexus/distances")).streamDistances(chunks, options);
    },
  };
  return { ...nexus, read };
}

/** In the order in which they are tried. Sniffers stay out of the formats' files, which load only when needed. */
// biome-ignore format: one line a format
export const BUILT_IN: readonly Format[] = [
  { name: "nexus", kinds: ["alignment", "trees", "table", "matrix"], sniff: (head) => sniffNexus(head) || /^\s*begin\s+distances\s*;/i.test(head), load: loadNexus },
  { name: "phyloxml", kinds: ["trees"], sniff: (head) => xmlRoot(head) === "phyloxml", load: async () => (await import("../formats/phyloxml")).phyloxml },
  { name: "nexml", kinds: ["trees"], sniff: (head) => xmlRoot(head) === "nexml", load: async () => (await import("../formats/nexml")).nexml },
  { name: "qual", kinds: ["sequences"], sniff: sniffQual, load: async () => (await import("../formats/fasta")).qual },
  { name: "fasta", kinds: ["sequences"], sniff: sniffFasta, load: async () => (await import("../formats/fasta")).fasta },
  { name: "fastq", kinds: ["sequences"], sniff: sniffFastq, load: async () => (await import("../formats/fastq")).fastq },
  { name: "stockholm", kinds: ["alignment"], sniff: sniffStockholm, load: async () => (await import("../formats/stockholm")).stockholm },
  { name: "clustal", kinds: ["alignment"], sniff: sniffClustal, load: async () => (await import("../formats/clustal")).clustal },
  { name: "tree-table", kinds: ["trees", "table"], sniff: sniffTreeTable, load: async (kind) => ({ read: (kind === "table" ? (await import("../formats/csv")).tsv : (await import("../formats/newick")).newick).read }) },
  { name: "lsmat", kinds: ["matrix", "table"], sniff: sniffLsmat, load: /* @__PURE__ */ withMatrix("lsmat", async () => ({ read: (await import("../formats/csv")).csv.read })) },
  { name: "phylip-matrix", kinds: ["matrix"], sniff: (head) => phylipMatrixShape(head) === "square", load: async () => (await import("../formats/matrix")).matrixCodec("phylip-matrix") },
  { name: "phylip-lower", kinds: ["matrix"], sniff: (head) => phylipMatrixShape(head) === "lower" && !countsTrees(head), load: async () => (await import("../formats/matrix")).matrixCodec("phylip-lower") },
  { name: "phylip", kinds: ["alignment", "matrix"], sniff: (head) => !countsTrees(head) && sniffPhylip(head), load: /* @__PURE__ */ withMatrix("phylip-matrix", async () => (await import("../formats/phylip")).phylipCodec()) },
  { name: "phylip-sequential", kinds: ["alignment"], load: async () => (await import("../formats/phylip")).phylipCodec({ layout: "sequential" }) },
  { name: "phylip-interleaved", kinds: ["alignment"], load: async () => (await import("../formats/phylip")).phylipCodec({ layout: "interleaved" }) },
  { name: "phylip-strict", kinds: ["alignment"], load: async () => (await import("../formats/phylip")).phylipCodec({ names: "strict" }) },
  { name: "phylip-strict-interleaved", kinds: ["alignment"], load: async () => (await import("../formats/phylip")).phylipCodec({ names: "strict", layout: "interleaved" }) },
  { name: "gff3", kinds: ["features"], sniff: sniffGff3, load: async () => (await import("../formats/gff3")).gff3 },
  { name: "bed", kinds: ["features"], sniff: sniffBed, load: async () => (await import("../formats/bed")).bed },
  { name: "xlsx", kinds: ["table"], binary: true, sniff: sniffWorkbook, load: async () => (await import("../formats/xlsx")).xlsx },
  { name: "qiime", kinds: ["table"], sniff: (head) => /^#q2:(types|missing)\t/m.test(head), load: async () => (await import("../formats/csv")).qiime },
  { name: "mbsum", kinds: ["trees"], sniff: (head) => /^\s*(translate\s+\d+\s|\([\d(),]+;[ \t]+\d+\s*([\r\n]|$))/i.test(head), load: async () => (await import("../formats/mbsum")).mbsum },
  // Delimited text and Newick may be anything, so they come last.
  { name: "csv", kinds: ["table", "matrix"], sniff: (head) => !/^[^,;\r\n]*\t/.test(head) && "maybe", load: /* @__PURE__ */ withMatrix("csv", async () => (await import("../formats/csv")).csv) },
  { name: "tsv", kinds: ["table", "matrix"], sniff: () => "maybe", load: /* @__PURE__ */ withMatrix("tsv", async () => (await import("../formats/csv")).tsv) },
  { name: "newick", kinds: ["trees"], sniff: sniffNewick, load: async () => (await import("../formats/newick")).newick },
];
