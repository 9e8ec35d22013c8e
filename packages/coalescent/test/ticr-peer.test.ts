import { spawnSync } from "node:child_process";
import { formatNewick, parseNewick } from "@phylo/io";
import { expect, test } from "vitest";
import { simulateGeneTrees, ticrTest } from "../src";
import { countedTable } from "./cases";

const hasPhylolm = spawnSync("Rscript", ["-e", "library(phylolm)"]).status === 0;

test.skipIf(!hasPhylolm)("agrees with R's phylolm, with raised shapes, factors of 0 and collapsed edges", () => {
  const table = countedTable(simulateGeneTrees(parseNewick("((a,b):2.5,c,((d,e):0.4,f,(g,h):1):0.5);"), { count: 60 }));
  const guide = parseNewick("((a:1,b:1):2.5,c:1,(((d:1,e:1):0.4,f:1):0.6,(g:1,h:1):1):0.5);");
  expect(table.factors).toContain(0);
  const script = `library(phylolm)
    pdf(NULL)
    cf <- data.frame(matrix(c(${Array.from(table.quartets, (taxon) => `"${table.taxa[taxon]}"`).join(",\n")}), ncol = 4, byrow = TRUE),
      matrix(c(${table.factors.join(",\n")}), ncol = 3, byrow = TRUE))
    tree <- read.tree(text = "${formatNewick(guide)}")
    prep <- test.tree.preparation(cf, tree)
    for (fit in list(test.one.species.tree(cf, tree, prep, which(tree$edge[, 2] > 8), plot = FALSE), stepwise.test.tree(cf, tree)))
      cat("\\nanswer", format(c(fit$alpha, fit$X2, fit$outlier.pvalues), digits = 15), "\\n")`;
  const { stdout } = spawnSync("Rscript", ["-"], { input: script, encoding: "utf8" });
  const answers = [...stdout.matchAll(/^answer (.*)/gm)].map(([, line]) => line.trim().split(/ +/).map(Number));
  const ours = ["given", "stepwise"].map((model) => ticrTest(guide, table, { model }));
  expect(ours[1].edgesKept).toBe(4);
  expect(answers).toEqual(
    ours.map(({ alpha, chiSquare, pValues }) =>
      [alpha, chiSquare, ...pValues].map((value) => expect.closeTo(value, 3)),
    ),
  );
});
