import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { basename, join, resolve } from "node:path";
import { UserError } from "./errors";
import { markAsUsed, pruneCache } from "./pruneCache";
import { SECOND, toSeconds } from "./time";

/** Starts each progress line, so that `check` can tell those lines from a program's own output. */
export const PROGRESS_PREFIX = "spark-pipeline: ";
const PROGRESS_INTERVAL = 30 * SECOND;

/** Prints how far an install has come. */
type ReportProgress = (stage: string) => void;

/** How Node, pip, uv and tar say that a disk is full. */
const DISK_IS_FULL = /ENOSPC|EDQUOT|No space left on device|quota exceeded/i;

/** The cache itself is at fault, and not what was to be put in it. */
export class CacheError extends UserError {
  constructor(problem: string) {
    super(`The cache ${cacheFolder()} ${problem}. Mend that, or set SPARK_PIPELINE_CACHE to another folder.`);
  }
}

/** Where downloaded tools are kept, outside any project. */
export function cacheFolder(): string {
  const { SPARK_PIPELINE_CACHE, XDG_CACHE_HOME } = process.env;
  if (SPARK_PIPELINE_CACHE) return resolve(SPARK_PIPELINE_CACHE);
  const userCache = XDG_CACHE_HOME || join(homedir(), ".cache");
  return resolve(userCache, "spark-pipeline");
}

/** A short hash that names an entry in the cache. It hashes JSON, so the names and order of object keys count. */
export function cacheKey(...parts: unknown[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, 20);
}

/**
 * Returns the folder `name` in the cache. If it does not exist yet, `install` fills it first.
 *
 * @param task Describes the install in a progress line, such as "Installing uv".
 */
export async function cached(
  name: string,
  task: string,
  install: (folder: string) => Promise<unknown>,
): Promise<string> {
  const folder = join(cacheFolder(), name);
  markAsUsed(folder);
  if (existsSync(folder)) return folder;

  const installation = new Installation(folder, task);
  const progressTimer = setInterval(() => installation.reportProgress("still working"), PROGRESS_INTERVAL);
  try {
    await install(installation.partialFolder);
    installation.commit();
    return folder;
  } catch (error) {
    throw explainIfCacheIsFull(error);
  } finally {
    clearInterval(progressTimer);
    installation.cleanUp();
  }
}

/** The synchronous form of `cached`, for code that runs in a constructor. */
export function cachedSync(
  name: string,
  task: string,
  install: (folder: string, reportProgress: ReportProgress) => unknown,
): string {
  const folder = join(cacheFolder(), name);
  markAsUsed(folder);
  if (existsSync(folder)) return folder;

  const installation = new Installation(folder, task);
  try {
    install(installation.partialFolder, (stage) => installation.reportProgress(stage));
    installation.commit();
    return folder;
  } catch (error) {
    throw explainIfCacheIsFull(error);
  } finally {
    installation.cleanUp();
  }
}

function explainIfCacheIsFull(error: unknown): unknown {
  return DISK_IS_FULL.test(String(error)) ? new CacheError("is on a full disk") : error;
}

/**
 * An install in progress. It writes to a temporary folder that is renamed at the end, so an interrupted install never
 * leaves a half-filled folder under the final name.
 */
class Installation {
  readonly partialFolder: string;
  private readonly startTime: number;

  constructor(
    private readonly finalFolder: string,
    task: string,
  ) {
    this.startTime = Date.now();
    pruneCache(cacheFolder());
    try {
      mkdirSync(cacheFolder(), { recursive: true });
      this.partialFolder = mkdtempSync(`${finalFolder}.partial-`);
    } catch (error) {
      throw new CacheError(`cannot be written to (${(error as NodeJS.ErrnoException).code})`);
    }
    console.error(`${PROGRESS_PREFIX}${task}, once, into ${finalFolder}`);
  }

  reportProgress(stage: string): void {
    const seconds = toSeconds(Date.now() - this.startTime);
    console.error(`${PROGRESS_PREFIX}${stage} after ${seconds} s: ${basename(this.finalFolder)}`);
  }

  /** Gives the temporary folder its final name. */
  commit(): void {
    try {
      renameSync(this.partialFolder, this.finalFolder);
    } catch (error) {
      // Another process may have finished the same install first.
      if (!existsSync(this.finalFolder)) throw error;
    }
    this.reportProgress("ready");
  }

  cleanUp(): void {
    rmSync(this.partialFolder, { recursive: true, force: true });
  }
}
