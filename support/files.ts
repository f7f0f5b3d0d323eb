import { createHash } from "node:crypto";
import { closeSync, existsSync, openSync, readSync, type Stats, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

/** Every file is hashed through this one buffer, so memory use does not grow with the size of the files. */
const hashBuffer = Buffer.allocUnsafe(256 * 1024);

/** Like `statSync`, but returns `undefined` on any error. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** The nearest folder that has a file or a folder of one of these names: `start` itself, or one above it. */
export function nearestFolderWith(names: string[], start: string): string | undefined {
  return foldersUpFrom(start).find((folder) => names.some((name) => existsSync(join(folder, name))));
}

/** A folder and every one above it, the nearest first. */
export function foldersUpFrom(start: string): string[] {
  const folder = resolve(start);
  return folder === dirname(folder) ? [folder] : [folder, ...foldersUpFrom(dirname(folder))];
}

/** The folders that hold a relative path, from the innermost to the one that it starts in: "a/b/", "a/" and "". */
export function foldersAbove(path: string): string[] {
  const folders = [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index + 1));
  return [...folders.reverse(), ""];
}

/** Reads up to `length` bytes of a file, starting at `position`. */
export function readBytes(source: string, position: number, length: number): Buffer {
  const descriptor = openSync(source, "r");
  try {
    const buffer = Buffer.allocUnsafe(length);
    const bytesRead = readSync(descriptor, buffer, 0, length, position);
    return buffer.subarray(0, bytesRead);
  } finally {
    closeSync(descriptor);
  }
}

/** Hashes the names and contents of files. Their order does not affect the result. */
export function fingerprint(files: [name: string, source: string][]): string {
  const sortedByName = files.toSorted(([a], [b]) => (a < b ? -1 : 1));
  const hash = createHash("sha256");
  for (const [name, source] of sortedByName) {
    hash.update(`${name}\0${hashFile(source)}\0`);
  }
  return hash.digest("hex");
}

function hashFile(source: string): string {
  const hash = createHash("sha256");
  const descriptor = openSync(source, "r");
  try {
    let bytesRead = readSync(descriptor, hashBuffer);
    while (bytesRead > 0) {
      hash.update(hashBuffer.subarray(0, bytesRead));
      bytesRead = readSync(descriptor, hashBuffer);
    }
  } finally {
    closeSync(descriptor);
  }
  return hash.digest("hex");
}
