// Slow and obvious quartet counts, for the tests of species trees.
import { tipDistances } from "@phylo/distance";
import { parseNewick } from "@phylo/io";

export const taxonNames = (count) => Array.from({ length: count }, (_, i) => `t${i}`);

export function* quartetsOf(items) {
  for (let a = 0; a < items.length; a++)
    for (let b = a + 1; b < items.length; b++)
      for (let c = b + 1; c < items.length; c++)
        for (let d = c + 1; d < items.length; d++) yield [items[a], items[b], items[c], items[d]];
}

/** Joins random groups, of more than two with the given chance. */
export function randomNewick(names, random, polytomies = 0) {
  const parts = [...names];
  while (parts.length > 1) {
    let size = 2;
    while (random.uniform() < polytomies) size++;
    parts.push(`(${random.shuffle(parts).splice(0, size).join(",")})`);
  }
  return `${parts[0]};`;
}

/** Every unrooted binary tree. */
export function allTrees(names) {
  const grafts = (tree, name) => [
    [tree, name],
    ...(typeof tree === "string"
      ? []
      : [
          ...grafts(tree[0], name).map((left) => [left, tree[1]]),
          ...grafts(tree[1], name).map((right) => [tree[0], right]),
        ]),
  ];
  const write = (tree) => (typeof tree === "string" ? tree : `(${tree.map(write).join(",")})`);
  let trees = [names[1]];
  for (const name of names.slice(2)) trees = trees.flatMap((tree) => grafts(tree, name));
  return trees.map((tree) => parseNewick(`(${names[0]},${write(tree)});`));
}

/** For four tips: which of 12|34, 13|24 and 14|23 the tree shows, or -1, and how long its inner path is. */
export function quartetReader(tree, useLength = false) {
  const distances = tipDistances(tree.with({ length: tree.length.map((length) => (useLength ? length || 0 : 1)) }));
  return ([a, b, c, d]) => {
    const pairs = (w, x, y, z) => distances.get(w, x) + distances.get(y, z);
    const sums = [pairs(a, b, c, d), pairs(a, c, b, d), pairs(a, d, b, c)];
    const path = (Math.max(...sums) - Math.min(...sums)) / 2;
    return { shown: path > 0 ? sums.indexOf(Math.min(...sums)) : -1, path };
  };
}

/** Of rows `{ taxa, weights }`. */
export function bruteScore(tree, rows) {
  const read = quartetReader(tree);
  return rows.reduce((sum, { taxa, weights }) => sum + weights[read(taxa).shown], 0);
}

/** The shares of the three ways to pair the sides of an inner edge: its own, then the others in descending order. */
export function bruteSupports(tree, node, rows) {
  const tipsOf = (top) => (top.isTip ? [top.label] : top.children.flatMap(tipsOf));
  const here = tree.node(node);
  const sides = [...here.children, ...here.parent.children.filter(({ id }) => id !== node)].map(tipsOf);
  const sideOf = (taxon) => (sides.findIndex((side) => side.includes(taxon)) + 4) % 4;
  const sums = [0, 0, 0];
  for (const { taxa, weights } of rows) {
    const at = taxa.map(sideOf);
    if (new Set(at).size < 4) continue;
    for (let mate = 1; mate < 4; mate++) sums[(at[0] ^ at[mate]) - 1] += weights[mate - 1];
  }
  const total = sums[0] + sums[1] + sums[2];
  return [sums[0], Math.max(sums[1], sums[2]), Math.min(sums[1], sums[2])].map((sum) => sum / total);
}
