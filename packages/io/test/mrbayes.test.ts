import { expect, test } from "vitest";
import { parseMrBayes } from "../src";

test("a block loses the no-break spaces and empty commands that MrBayes stops at", () => {
  const { commands } = parseMrBayes("begin\u00a0mrbayes;;\nlset\u00a0nst=2; ;\nmcmc;\nend;");
  expect(commands.map(({ text }) => text)).toEqual(["lset nst=2;", "\nmcmc;"]);
});

test("a unique prefix names a command, and a whole name wins over a longer one", () => {
  const { commands } = parseMrBayes("begin mrbayes; OUTG a; mcmc; mcm; ss; sumt Burninf = 5e-1 file='a;b'; end;");
  expect(commands.map(({ name }) => name)).toEqual(["outgroup", "mcmc", "mcm", "ss", "sumt"]);
  expect(commands[4].options).toEqual([
    { name: "burninf", value: "5e-1" },
    { name: "file", value: "'a;b'" },
  ]);
});

test("a trees block keeps its comments, and one inside a comment is none", () => {
  const block = "begin trees; [end;] tree t = [&R] (a,b); end;";
  const { treesBlocks, rest } = parseMrBayes(`[begin trees; tree u = (a,b); end;]${block}begin mrbayes; mcmc; end;`);
  expect([treesBlocks, rest]).toEqual([[block], "begin trees;  tree t =  (a,b); end;"]);
});
