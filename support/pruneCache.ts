// Keeps the cache from growing without end. Whatever it removes is built again when it is next needed.
import { readdirSync, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { statOf } from "./files";
import { DAY } from "./time";

const KEPT_FOR = 30 * DAY;
/** What is made for one job's packages or Python, or for one Java. Tools such as uv and Spark stay: there is one copy of each version. */
const BUILT_FOLDER = /^(packages-[\da-f]+|interpreter-.+|python-3\..+|(classes|modules)-[\da-f]+)$/;
/** These hold a small file for each source file, and for each list of requirements. */
const FOLDERS_OF_FILES = ["outlines", "packages-pins"];
/** The temporary folder of an install, such as "uv-0.13.15.partial-Xa91bC". A killed process leaves it behind. */
const PARTIAL_FOLDER = /\.partial-\w+$/;
const LAST_PRUNED_FILE = "last-pruned";

/** Keeps a file or a folder in the cache for another 30 days. */
export function markAsUsed(path: string): void {
  try {
    utimesSync(path, new Date(), new Date());
  } catch {
    // Nothing is removed from a cache that is read-only.
  }
}

/** Removes what has not been used for 30 days. Call it when adding to the cache. It does its work once a day. */
export function pruneCache(cacheFolder: string): void {
  const stamp = join(cacheFolder, LAST_PRUNED_FILE);
  if (statOf(stamp) && !isOlderThan(stamp, DAY)) return;
  try {
    writeFileSync(stamp, "");
    for (const name of readdirSync(cacheFolder)) {
      const path = join(cacheFolder, name);
      if (PARTIAL_FOLDER.test(name)) removeIfOlderThan(path, DAY);
      else if (FOLDERS_OF_FILES.includes(name)) removeOldFilesIn(path);
      else if (BUILT_FOLDER.test(name)) removeIfOlderThan(path, KEPT_FOR);
    }
  } catch {
    // Another process may be doing the same. The next day's pass takes what is left.
  }
}

function removeOldFilesIn(folder: string): void {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) removeOldFilesIn(path);
    else removeIfOlderThan(path, KEPT_FOR);
  }
}

function removeIfOlderThan(path: string, age: number): void {
  if (!isOlderThan(path, age)) return;
  // Renamed first, so that an interrupted removal leaves no half-empty folder under the name that is looked for.
  const discarded = `${path}.partial-removed`;
  renameSync(path, discarded);
  rmSync(discarded, { recursive: true, force: true });
}

function isOlderThan(path: string, age: number): boolean {
  return (statOf(path)?.mtimeMs ?? Infinity) < Date.now() - age;
}
