// Keeps a second call out of a run folder. The lock is "PID HOST START", where START tells a process from a later one
// with its number.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { writeError } from "./disk";
import { PipelineError } from "./errors";

const LOCK = ".phylo-lock";
/** What a kill can leave, and what file browsers drop into folders. */
export const LITTER = /(^|\/)(\.[\w-]+\.partial|\.phylo-lock|\.DS_Store|Thumbs\.db|desktop\.ini)$/;
const START_FIELD = 19;

/** When a process started, or undefined if it has ended. It is 0 where the system does not tell. */
function startOf(pid: number): string | undefined {
  try {
    if (!existsSync("/proc/self")) return process.kill(pid, 0) && "0";
    const fields = readFileSync(`/proc/${pid}/stat`, "utf8")
      .replace(/^.*\) /s, "")
      .split(" ");
    return fields[0] === "Z" ? undefined : fields[START_FIELD];
  } catch {
    return undefined;
  }
}

/** A process on another machine cannot be asked, and is taken as gone. */
function isHeld(lock: string): boolean {
  const [pid, host, start] = lock.split(" ");
  return host === hostname() && start !== undefined && startOf(Number(pid)) === start;
}

/** Does `work` with the folder to itself. A lock that a killed process left keeps nobody out. */
export async function withLock<T>(folder: string, work: () => Promise<T>): Promise<T> {
  const path = join(folder, LOCK);
  const holder = existsSync(path) ? readFileSync(path, "utf8") : undefined;
  const busy = (who: string) => new PipelineError(`${who} is at work in ${folder}. Wait for it, or stop it.`);
  if (holder !== undefined && isHeld(holder)) throw busy(`Process ${Number.parseInt(holder, 10)}`);
  try {
    mkdirSync(folder, { recursive: true });
    if (holder !== undefined) rmSync(path, { force: true });
    writeFileSync(path, `${process.pid} ${hostname()} ${startOf(process.pid)}`, { flag: "wx" });
  } catch (cause) {
    const { code, syscall } = cause as NodeJS.ErrnoException;
    throw code === "EEXIST" && syscall === "open" ? busy("Another process") : writeError(folder, cause);
  }
  try {
    return await work();
  } finally {
    rmSync(path, { force: true });
  }
}
