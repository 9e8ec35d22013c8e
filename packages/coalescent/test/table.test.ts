import { parseCfTable } from "@phylo/io";
import { describe, expect, it } from "vitest";
import { quartetTable } from "../src";

function read(rows, options = {}, header = "t1,t2,t3,t4,CF12_34,CF13_24,CF14_23,ngenes") {
  const notes = [];
  const parsed = parseCfTable([header, ...rows].join("\n"), { file: "cf.csv", withPlaces: true });
  const { taxa, factors, genes } = quartetTable(parsed, { ...options, onNote: (note) => notes.push(note) });
  return { taxa, factors: Array.from(factors, (factor) => Number(factor.toFixed(10))), genes: [...genes], notes };
}

describe("a table of quartets", () => {
  it("leaves out, with notes, empty quartets, repeated rows in any order, and taxa without data", () => {
    const rows = [
      "a,b,c,d,0.7,0.2,0.1,9",
      "d,b,a,c,0.2,0.1,0.7,9",
      "a,b,c,e,NA,NA,NA,0",
      "a,b,d,e,0,0,0,0",
      "a,a__2,b,c,1,0,0,9",
    ];
    expect(read(rows)).toEqual({
      taxa: [..."abcd"],
      factors: [0.7, 0.2, 0.1],
      genes: [9],
      notes: [/without genes.*: 2/, /Repeated rows.*: 1/, /species twice.*: 1/, /without data.*: e/].map((note) =>
        expect.stringMatching(note),
      ),
    });
  });

  it("averages the individuals of a species by their genes, under either name", () => {
    const species = new Map([
      ["a1", "a"],
      ["a2", "a"],
    ]);
    const expected = { taxa: [..."abcd"], factors: [0.7, 0.2, 0.1], genes: [30] };
    expect(read(["a1,b,c,d,1,0,0,10", "c,a2,d,b,0.266666666667,0.6,0.133333333333,30"], { species })).toMatchObject(
      expected,
    );
    const snps = read(
      ["a,b,c,d,1,0,0,10", "a,b,c,d,0.6,0.266666666667,0.133333333333,30"],
      {},
      "t1,t2,t3,t4,CF12_34,CF13_24,CF14_23,genes",
    );
    expect(snps).toMatchObject({ ...expected, notes: [expect.stringMatching(/averaged/)] });
    expect(() => read(["w,x,y,z,1,0,0,1"], { species })).toThrow(/lists none/);
  });

  it("reads SNaQ's fitted factors, and keeps the chosen taxa", () => {
    const rows = ["a,b,c,d,0.7,0.2,0.1,0.5", "a,b,c,e,1,0,0,0.5"];
    const header = "tx1,tx2,tx3,tx4,obsCF12,obsCF13,obsCF14,expCF12";
    expect(read(rows, { taxa: [..."dcba"] }, header)).toMatchObject({ factors: [0.7, 0.2, 0.1], notes: [] });
    expect(() => read(rows, { taxa: [..."abcz"] }, header)).toThrow(/no taxon z/);
  });

  it("allows for rounding, and otherwise names the row", () => {
    for (const factors of ["0.33,0.33,0.33", "0.333,0.333,0.333", "0.99,0.0033,0.0033"]) {
      expect(read([`a,b,c,d,${factors},5`]).genes).toEqual([5]);
    }
    for (const factors of ["0.5,0.3,0.1", "0.333,0.333,0.324", "0.5,NA,0.5", "0,0,0"]) {
      expect(() => read(["a,b,c,e,1,0,0,5", `a,b,c,d,${factors},5`])).toThrow(
        /^cf.csv, line 3, row 2 .*\(a, b, c, d\)/,
      );
    }
  });
});
