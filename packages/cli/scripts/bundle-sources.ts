// The entries of @phylo/io and @phylo/pipeline load all that those have, which would slow the start of every command. So
// their sources are bundled into the command's chunks, and each file that imports one gets an entry of its own, with
// only the names that it uses.
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Options } from "tsup";

type Plugin = NonNullable<Options["esbuildPlugins"]>[number];

const RE_EXPORT = /export \{([^}]*)\} from "([^"]+)"/g;

/** The values in a list of imports or exports, each as its words: `[a]`, or `[a, "as", b]`. */
function valuesIn(list: string): string[][] {
  const items = list.split(",").map((item) => item.trim().split(/\s+/));
  return items.filter(([first]) => first !== "" && first !== "type");
}

/** For each name, the statement that exports it. Those of later entries replace those of earlier ones. */
function exportsOf(sources: string, entries: string[]): Map<string, string> {
  const statements = new Map<string, string>();
  for (const entry of entries) {
    for (const [, list, file] of readFileSync(join(sources, entry), "utf8").matchAll(RE_EXPORT)) {
      for (const words of valuesIn(list))
        statements.set(words[words.length - 1], `export { ${words.join(" ")} } from "${file}";`);
    }
  }
  return statements;
}

/** Bundles the package in the folder `name`. The last of its `entries` has every name. */
export function bundleSources(name: string, entries: string[]): Plugin {
  const sources = resolve("..", name, "src");
  const specifier = `@phylo/${name}(?:/node)?`;
  const namedImport = new RegExp(`import \\{([^}]*)\\} from "${specifier}"`, "g");
  // `import * as io` and `import("@phylo/io")` may use any name.
  const wholeImport = new RegExp(`(?:\\* as \\w+ from |import\\()"${specifier}"`);
  return {
    name: `bundle-${name}`,
    setup(build) {
      const statements = exportsOf(sources, entries);
      build.onResolve({ filter: new RegExp(`^${specifier}$`) }, ({ importer }) => {
        const code = readFileSync(importer, "utf8");
        const used = new Set([...code.matchAll(namedImport)].flatMap(([, list]) => valuesIn(list).map(([one]) => one)));
        if (wholeImport.test(code) || [...used].some((one) => !statements.has(one)))
          return { path: join(sources, entries[entries.length - 1]) };
        return { namespace: name, path: [...used].sort().join(","), sideEffects: false };
      });
      build.onLoad({ namespace: name, filter: /^/ }, ({ path }) => ({
        contents: path
          .split(",")
          .map((one) => statements.get(one))
          .join("\n"),
        resolveDir: sources,
      }));
    },
  };
}
