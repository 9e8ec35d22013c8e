// What a one-node cluster cannot show, or only slowly. The command's tests submit to the real one.
import { chmodSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { runTasks, slurmRunner } from "../src";
import { Cluster } from "./cluster";
import { listener, scratch } from "./helpers";

const world = vi.hoisted(() => ({ cluster: undefined, slept: 0 }));
vi.mock("node:timers/promises", async (original) => ({
  ...(await original()),
  async setTimeout(milliseconds) {
    world.slept += milliseconds;
  },
}));
vi.mock("node:child_process", async (original) => ({
  ...(await original()),
  execFile(program, args, _, done) {
    try {
      done(null, { stdout: world.cluster.call(program, args) });
    } catch (stderr) {
      done(typeof stderr === "string" ? { stderr } : stderr);
    }
  },
}));

let cwd: string;
let cluster: Cluster;
beforeEach(() => {
  const programs = ["sbatch", "squeue", "scontrol"];
  cwd = scratch({ ...Object.fromEntries(programs.map((name) => [name, ""])), "real/.DS_Store": "" });
  for (const name of programs) chmodSync(join(cwd, name), 0o755);
  vi.stubEnv("PATH", cwd);
  cluster = new Cluster();
  Object.assign(world, { cluster, slept: 0 });
});
afterEach(() => vi.unstubAllEnvs());

const TASKS = [...new Array(20).keys()];
const DOUBLED = TASKS.map((task) => 2 * task);

async function run(options = {}, { folder = "real", ...observer } = {}) {
  const set = { name: "double", worker: { url: "file:///double.js" }, shared: 0, tasks: TASKS };
  const results = await runTasks(set, { folder: join(cwd, folder), runner: slurmRunner(options), ...observer });
  return results && [...results];
}

test.each([1, 3, 7])("under a limit of %i queued jobs, every task is submitted once", async (limit) => {
  cluster.limit = limit;
  expect(await run({ retries: 0 })).toEqual(DOUBLED);
  expect(cluster.tasks).toHaveLength(20);
});

test("without waiting, what fits under the limit is submitted, and a later call does the rest", async () => {
  Object.assign(cluster, { limit: 7, stalled: true });
  const heard = listener();
  expect(await run({ wait: false }, heard)).toBeUndefined();
  expect([cluster.tasks.length, heard.notes[0]]).toEqual([7, expect.stringContaining("Run this again")]);
  cluster.stalled = false;
  expect([await run(), cluster.tasks.length]).toEqual([DOUBLED, 20]);
});

test("a later stage waits for all live arrays of the one before, however they were split", async () => {
  Object.assign(cluster, { limit: 5 });
  const jobs = TASKS.slice(0, 8).map((task) => ({ name: "", key: String(task), task }));
  const stages = ["one", "two"].map((name) => ({ name, worker: { url: "" }, shared: 0, jobs }));
  const accept = cluster.sbatch.bind(cluster);
  cluster.sbatch = (options) => {
    const before = cluster.live.filter(({ stage }) => stage.stage === "one").map(({ id }) => id.split("_")[0]);
    if (options["job-name"].includes("two"))
      expect(options.dependency?.split(":") ?? []).toEqual(expect.arrayContaining(before));
    return accept(options);
  };
  expect(await slurmRunner().run(join(cwd, "real"), stages, {})).toEqual({ finished: true, failures: [] });
  expect(cluster.accepted.some(({ dependency }) => dependency)).toBe(true);
});

test("a limit that no array meets, or another policy, is passed on", async () => {
  cluster.limit = 0;
  await expect(run()).rejects.toThrow("AssocMaxSubmitJobLimit");
  cluster.refusal = "QOSMaxWallDurationPerJobLimit\nJob violates accounting/QOS policy (job submit limit, ...)";
  await expect(run()).rejects.toThrow("QOSMaxWallDuration");
  expect(world.slept).toBe(0);
});

test("jobs are followed by id on their cluster, from any path and with any options", async () => {
  cluster.stalled = true;
  await run({ wait: false, maxArraySize: 10, sbatch: ["--clusters=near,far"] });
  expect(cluster.accepted.map(({ clusters }) => clusters)).toEqual(["near,far", "far"]);
  symlinkSync("real", join(cwd, "link"));
  const heard = listener();
  await run({ wait: false }, { folder: "link", ...heard });
  expect(heard.notes).toEqual([expect.stringContaining("20 jobs of an earlier run")]);
  cluster.stalled = false;
  expect([await run({}, { folder: "link" }), cluster.tasks.length]).toEqual([DOUBLED, 20]);
});

test.each([
  "--job-name=x",
  "--job=x",
  "-Jx",
  "-HJ x",
  "--array=1-2",
  "--dependency=singleton",
  "-o/dev/null",
  "--wait",
])("%s is ours to set", (option) => expect(() => slurmRunner({ sbatch: [option] })).toThrow("Phylo sets it"));

test("other options are the user's", () => {
  const sbatch = ["--qos=long", "-Mfar", "-Alab", "--wait-all-nodes=1", "--cpus-per-task=4", "--overcommit", "-qdebug"];
  expect(slurmRunner({ sbatch }).scheduler).toBe("slurm");
});

test("a quarter of an hour without squeue is waited out, with one warning, but not for ever", async () => {
  const heard = listener();
  const onProgress = ({ done }) => done === 1 && Object.assign(cluster, { outages: 20 });
  expect(await run({}, { ...heard, onProgress })).toEqual(DOUBLED);
  expect(world.slept).toBeGreaterThan(15 * 60_000);
  expect([heard.warnings.length, cluster.tasks.length]).toEqual([1, 20]);
  cluster.outages = Infinity;
  await expect(run({}, { folder: "other" })).rejects.toThrow("Run this again when Slurm answers");
});

test("pre-emption uses up no retry", async () => {
  cluster.preemptions = 45;
  expect(await run({ retries: 0 })).toEqual(DOUBLED);
});

test("an aborted call leaves its jobs to the next", async () => {
  const controller = new AbortController();
  const onProgress = () => controller.abort(new Error("Enough."));
  await expect(run({}, { signal: controller.signal, onProgress })).rejects.toThrow("Enough.");
  expect([await run(), cluster.tasks.length]).toEqual([DOUBLED, 20]);
});
