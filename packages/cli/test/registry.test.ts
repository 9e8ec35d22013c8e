import { existsSync, readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { version } from "../package.json";
import { commandHelp } from "../src/frame/help";
import { optionsOf } from "../src/frame/standard";
import { formatNumber, textTable } from "../src/output/report";
import { commands } from "../src/registry";
import { phylo } from "./run";

test("the built command gives its version and lists every command", () => {
  expect(phylo(["--version"]).stdout).toBe(`${version}\n`);
  const { stdout } = phylo(["--help"]);
  for (const [name] of commands) expect(stdout).toContain(`\n  ${name} `);
});

test.each(commands)("%s has an example, and no two parameters with one name", async (name, summary, load) => {
  const { default: command } = await load();
  expect(commandHelp([name, summary, load], command).split("Example:")[1]).toContain(`phylo ${name}`);
  const options = optionsOf(command);
  const shorts = Object.values(options).flatMap(({ short }) => (short ? `-${short}` : []));
  const names = [...Object.keys(command.arguments ?? {}), ...Object.keys(options), ...shorts];
  expect([...new Set(names)]).toEqual(names);
});

const workers = new URL("../src/workers/", import.meta.url);
for (const file of existsSync(workers) ? readdirSync(workers) : []) {
  test(`the worker ${file} goes by the name of its file`, async () => {
    const { url } = (await import(new URL(file, workers).href)).default;
    expect(url.split("/").at(-1)).toBe(file.replace(/ts$/, "js"));
  });
}

test("reports align their columns and round for reading", () => {
  expect(
    textTable([
      ["taxon", "mass"],
      ["猫", 4.25],
      ["a\x1b", 100],
    ]),
  ).toBe("taxon  mass\n猫     4.25\na\\x1b   100\n");
  expect([1 / 3, -1234567.8912, 2.5e-9, 12345678, NaN].map((x) => formatNumber(x))).toEqual([
    "0.333333",
    "-1234567.891",
    "2.5e-9",
    "12345678",
    "NA",
  ]);
});
