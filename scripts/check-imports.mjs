// Fails on an import or dependency that the architecture does not allow, and on a circle of imports between files.
// Usage: node scripts/check-imports.mjs [PACKAGES_FOLDER]
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join, posix } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

const LIBRARIES = {
  tree: [],
  sequence: [],
  table: [],
  numeric: [],
  distance: ["tree", "sequence", "numeric"],
  io: ["tree", "sequence", "table", "distance"],
  "cluster-graph": ["tree"],
  "gaussian-bp": ["cluster-graph", "tree", "table", "numeric"],
  discrete: ["cluster-graph", "tree", "table", "numeric"],
  comparative: ["gaussian-bp", "discrete", "tree", "table", "numeric"],
  "factor-analysis": ["gaussian-bp", "tree", "table", "numeric"],
  concordance: ["tree", "numeric"],
  coalescent: ["concordance", "distance", "tree", "numeric"],
  sbn: ["tree", "numeric"],
  likelihood: ["tree", "sequence", "numeric"],
  plot: ["tree", "table", "distance"],
};
const MAY_IMPORT = new Map([
  ...Object.entries(LIBRARIES),
  ["pipeline", Object.keys(LIBRARIES)],
  ["cli", [...Object.keys(LIBRARIES), "pipeline"]],
  ["suite", [...Object.keys(LIBRARIES), "pipeline", "cli"]],
]);

const isNodeOnly = (name, path) =>
  name === "cli" ||
  name === "pipeline" ||
  /^src\/node(\.\w+$|\/|$)/.test(path) ||
  (name === "suite" && path === "src/phylo.ts");

const isForbidden = (name, dependency) =>
  dependency.startsWith("@phylo/") && !MAY_IMPORT.get(name).includes(dependency.slice("@phylo/".length));

function importFault({ name, declared }, path, specifier) {
  const needsNode = "which needs Node: only src/node.ts and src/node/ may";
  const inBrowsers = !isNodeOnly(name, path);
  if (/^[./]/.test(specifier)) {
    const target = posix.join(posix.dirname(path), specifier);
    if (specifier.startsWith("/") || !(target === "package.json" || /^src(\/|$)/.test(target)))
      return "which is outside the package's sources";
    return inBrowsers && isNodeOnly(name, target) ? needsNode : undefined;
  }
  if (specifier.startsWith("node:") || isBuiltin(specifier)) return inBrowsers ? needsNode : undefined;
  const [dependency] = /^(@[^/]+\/)?[^/]+/.exec(specifier);
  if (isForbidden(name, dependency)) return `which @phylo/${name} may not use`;
  if (!(dependency in declared)) return "which is not among the dependencies in its package.json";
  return inBrowsers && /^@phylo\/(pipeline|[^/]+\/node)(\/|$)/.test(specifier) ? needsNode : undefined;
}

/** The source file that a relative import names, if any. */
function resolveImport(importsOf, path, specifier) {
  if (!specifier.startsWith(".")) return undefined;
  const target = posix.join(posix.dirname(path), specifier);
  const stem = target.replace(/\.js$/, "");
  return [target, `${stem}.ts`, posix.join(target, "index.ts")].find((candidate) => importsOf.has(candidate));
}

/** One circle for each import that leads back to a file still being followed. Imports of types count too. */
function circlesOf(importsOf) {
  const circles = [];
  const trail = [];
  const finished = new Set();
  const follow = (path) => {
    if (finished.has(path)) return;
    if (trail.includes(path)) {
      circles.push([...trail.slice(trail.indexOf(path)), path]);
      return;
    }
    trail.push(path);
    const targets = importsOf.get(path).map((specifier) => resolveImport(importsOf, path, specifier));
    for (const target of new Set(targets)) if (target) follow(target);
    finished.add(trail.pop());
  };
  for (const path of importsOf.keys()) follow(path);
  return circles;
}

/** By source file: what it imports, as written. */
function readImports(folder) {
  const files = existsSync(join(folder, "src")) ? readdirSync(join(folder, "src"), { recursive: true }) : [];
  const paths = files.filter((file) => /\.[cm]?[jt]sx?$/.test(file)).map((file) => `src/${file.replaceAll("\\", "/")}`);
  return new Map(
    paths.sort().map((path) => {
      const { importedFiles } = ts.preProcessFile(readFileSync(join(folder, path), "utf8"), true, true);
      return [path, importedFiles.map(({ fileName }) => fileName)];
    }),
  );
}

function* faultsOf(folder, name) {
  if (!MAY_IMPORT.has(name)) return yield `${name}: no rule says what this package may import`;
  const manifest = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const declared = { ...manifest.dependencies, ...manifest.peerDependencies, ...manifest.optionalDependencies };
  for (const dependency of Object.keys({ ...declared, ...manifest.devDependencies })) {
    if (isForbidden(name, dependency)) yield `${name}/package.json depends on ${dependency}, which it may not use`;
  }
  const importsOf = readImports(folder);
  for (const [path, specifiers] of importsOf) {
    for (const specifier of specifiers) {
      const fault = importFault({ name, declared }, path, specifier);
      if (fault) yield `${name}/${path} imports "${specifier}", ${fault}`;
    }
  }
  for (const circle of circlesOf(importsOf)) yield `${name} has a circle of imports: ${circle.join(" → ")}`;
}

const root = process.argv[2] ?? fileURLToPath(new URL("../packages", import.meta.url));
const names = readdirSync(root).filter((name) => existsSync(join(root, name, "package.json")));
const faults = names.flatMap((name) => [...faultsOf(join(root, name), name)]);
console.log(faults.join("\n") || `The imports of ${names.length} packages follow the rules.`);
process.exitCode = faults.length > 0 ? 1 : 0;
