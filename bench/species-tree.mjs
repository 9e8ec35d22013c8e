// Species trees from gene trees beside ASTER's astral, as whole processes on one thread. The peer is `astral4` on the
// PATH, or the program that PHYLO_ASTRAL names. It also scores both trees. PHYLO_BENCH_LARGE=1 adds 1,000 taxa.
import { simulateGeneTrees } from "../packages/coalescent/dist/index.js";
import { formatNewick, parseNewick } from "../packages/io/dist/index.js";
import { createRandom } from "../packages/numeric/dist/index.js";
import { collapseEdges, keepTips, tipsBelow } from "../packages/tree/dist/index.js";
import { cachedFile, createReport, findProgram, timePhylo, timeProcess } from "./harness/index.mjs";
import { runProgram } from "./harness/timing.mjs";

/** A Yule tree whose inner edges are `meanLength` coalescent units long on average. */
function yuleTree(taxa, meanLength, random) {
  const lineages = Array.from({ length: taxa }, (_, i) => ({ text: `t${i}`, age: 0 }));
  for (let age = 0; lineages.length > 1; ) {
    age += (2 * meanLength * random.exponential()) / lineages.length;
    const pair = random.shuffle(lineages).splice(0, 2);
    lineages.push({ text: `(${pair.map((child) => `${child.text}:${age - child.age}`)})`, age });
  }
  return parseNewick(`${lineages[0].text};`);
}

/** A messy gene lacks a clade and each other taxon by a chance of up to 80%, and a tenth of its edges are collapsed. */
function geneFile({ taxa, genes, meanLength, isMessy }) {
  return cachedFile(`genes-${taxa}x${genes}-${meanLength}${isMessy ? "-messy" : ""}.nwk`, () => {
    const random = createRandom(1);
    const species = yuleTree(taxa, meanLength, random);
    const absence = new Map(species.tipLabels().map((taxon) => [taxon, 0.8 * random.uniform()]));
    const damaged = (gene) => {
      const clade = new Set(tipsBelow(species, 1 + random.integer(species.edgeCount)).map(({ label }) => label));
      const kept = gene.tipLabels().filter((taxon) => !clade.has(taxon) && random.uniform() > absence.get(taxon));
      return kept.length < 4 ? gene : collapseEdges(keepTips(gene, kept), { where: () => random.uniform() < 0.1 });
    };
    return simulateGeneTrees(species, { count: genes, seed: 1 })
      .map((gene) => `${formatNewick(isMessy ? damaged(gene) : gene)}\n`)
      .join("");
  });
}

const astral = process.env.PHYLO_ASTRAL ?? findProgram("astral4");

function astralScore(tree, genes) {
  const { stderr } = runProgram(astral, ["-C", "-c", tree, "-u", "0", genes]);
  return Number([...stderr.matchAll(/Score: (\S+)/g)].at(-1)[1]);
}

const cases = [
  { taxa: 200, genes: 1000, meanLength: 1, isMessy: false },
  { taxa: 200, genes: 1000, meanLength: 0.1, isMessy: true },
  { taxa: 1000, genes: 1000, meanLength: 1, isMessy: false },
].slice(0, process.env.PHYLO_BENCH_LARGE ? undefined : 2);
const report = createReport("Species trees");
for (const setting of cases) {
  const genes = await geneFile(setting);
  const work = `${setting.taxa} taxa, ${setting.genes} ${setting.isMessy ? "messy " : ""}genes, edges of ${setting.meanLength}`;
  const [ourTree, peerTree] = [`${genes}.ours`, `${genes}.peer`];
  const ours = timePhylo(["species-tree", genes, "--threads", "1"], { repeats: 1, stdout: ourTree });
  // One round, without lengths and supports, is the peer at its fastest. Its default has eight rounds or more.
  const peer = timeProcess(astral, ["-t", "1", "-r", "1", "-s", "0", "-u", "0", genes], {
    repeats: 1,
    stdout: peerTree,
  });
  report.add({ work, ours: ours.seconds, peerName: "astral", peer: peer.seconds, atMost: 2 });
  report.add({ work: "its memory", unit: "bytes", ours: ours.peakBytes, peerName: "astral", peer: peer.peakBytes });
  if (!astral) continue;
  const shortfall = 1e6 * (1 - astralScore(ourTree, genes) / astralScore(peerTree, genes));
  report.add({ work: "its score falls short of astral's by", unit: "ppm", ours: shortfall, limit: 1000 });
}
