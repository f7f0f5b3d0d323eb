import { posix } from "node:path";
import { type Place, quote } from "../../checks/place";
import { UNSAFE_IN_BLOB_NAME } from "../paths";
import { dependencyFolder } from "./collect";
import { pythonModules } from "./python";
import type { LocalFile } from "./walk";

export const MODULES_ZIP = "pyFiles/job-modules.zip";
const MANY_BLOBS = 200;
const LONGEST_BLOB_NAME = 1024;

/** A job folder as it will be in storage. */
export interface Package {
  /** By blob name, from the job's root. */
  blobs: Map<string, LocalFile>;
  /** The members of `MODULES_ZIP`, by name. */
  modules: Map<string, LocalFile>;
}

/** The blob that a local path becomes. The cluster keeps only the base name of a dependency, and so do we. */
export function blobName(path: string): string {
  const folder = dependencyFolder(path);
  return folder ? `${folder}/${posix.basename(path)}` : path;
}

/** `entries` and `addressed` are paths that must be blobs of their own, whatever else becomes of them. */
export function layOut(files: LocalFile[], entries: string[], addressed: string[], place: Place): Package {
  const modules = pythonModules(files, entries, place);
  const zipped = new Set(modules.values());
  const dependencies = new Set(files.filter(({ path }) => dependencyFolder(path)).map(({ source }) => source));
  const isPinned = (path: string): boolean =>
    entries.includes(path) || addressed.some((target) => `${path}/`.startsWith(`${target}/`));

  const blobs = new Map<string, LocalFile>();
  const onCluster = new Map<string, LocalFile>();
  if (modules.size > 0) onCluster.set(posix.basename(MODULES_ZIP), { path: MODULES_ZIP, source: "" });
  for (const file of files) {
    const isDependency = dependencyFolder(file.path) !== undefined;
    const isShippedElsewhere = zipped.has(file) || (!isDependency && dependencies.has(file.source));
    if (isShippedElsewhere && !isPinned(file.path)) continue;

    const name = blobName(file.path);
    blobs.set(name, file);
    checkBlobName(name, file.path, place);
    if (isDependency) checkNameOnCluster(file, onCluster, place);
  }
  // Each entry file meets the dependencies in a working directory of its own.
  for (const file of files) {
    if (entries.includes(file.path) && !dependencyFolder(file.path))
      checkNameOnCluster(file, new Map(onCluster), place);
  }
  if (blobs.size > MANY_BLOBS) warnOfThrottling([...blobs.keys()], place);
  return { blobs, modules };
}

function checkBlobName(name: string, path: string, place: Place): void {
  if (UNSAFE_IN_BLOB_NAME.test(name)) {
    place.error(`has ${quote(path)}. A blob's name cannot hold #, ?, % or a backslash: rename it, or exclude it.`);
  } else if (name.length > LONGEST_BLOB_NAME) {
    place.error(`has ${quote(path)}. A blob's name has 1,024 characters at most: shorten it, or exclude it.`);
  }
}

function checkNameOnCluster(file: LocalFile, onCluster: Map<string, LocalFile>, place: Place): void {
  const name = posix.basename(file.path);
  const namesake = onCluster.get(name);
  if (namesake && namesake.source !== file.source) {
    const both = `${quote(namesake.path)} and ${quote(file.path)}`;
    place.error(`has both ${both}, but YARN keeps one file for each base name. Rename one.`);
  }
  onCluster.set(name, file);
  if (name.includes(",")) place.error(`has ${quote(file.path)}. Livy splits its lists at commas: rename it.`);
  else if (name.includes(" ")) place.warn(`has ${quote(file.path)}. Livy may refuse a name with a space: rename it.`);
}

function warnOfThrottling(names: string[], place: Place): void {
  const sizes = new Map<string, number>();
  for (const name of names) {
    const folder = name.includes("/") ? name.slice(0, name.indexOf("/") + 1) : "./";
    sizes.set(folder, (sizes.get(folder) ?? 0) + 1);
  }
  const [largest, count] = [...sizes].reduce((most, other) => (other[1] > most[1] ? other : most));
  place.warn(
    `makes ${names.length} blobs, and Azure may throttle more than ${MANY_BLOBS}. ` +
      `The largest folder is ${quote(largest)}, with ${count}: exclude it, or pack it into an archive.`,
  );
}
