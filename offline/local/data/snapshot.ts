// The files in the folders that stand in for storage, so that what a job changes there can be seen.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { ifReadable } from "../../../support/errors";
import { statOf } from "../../../support/files";

/** Listing more would take longer than most local jobs do. It also ends a cycle of links. */
export const MOST_ENTRIES = 50_000;
/** Checksums, markers of success, and what a write has not committed. */
const BOOKKEEPING = /^(\.|_SUCCESS$|_temporary$)/;

/** Each file's size and time of change, by its absolute path. */
export type Snapshot = Map<string, { size: number; time: number }>;

export interface Difference {
  before: Snapshot;
  added: string[];
  changed: string[];
  deleted: string[];
}

/** Gives `undefined` if the folders have too much in them. */
export function takeSnapshot(roots: string[]): Snapshot | undefined {
  const snapshot: Snapshot = new Map();
  // The loop also visits the paths that it adds.
  const paths = [...roots];
  for (const path of paths) {
    const stats = statOf(path);
    if (stats?.isFile()) snapshot.set(path, { size: stats.size, time: stats.mtimeMs });
    const names = stats?.isDirectory() ? ifReadable(() => readdirSync(path)) : undefined;
    for (const name of names ?? []) if (!BOOKKEEPING.test(name)) paths.push(join(path, name));
    if (paths.length > MOST_ENTRIES) return undefined;
  }
  return snapshot;
}

export function compare(before: Snapshot, after: Snapshot): Difference {
  const isChanged = (path: string): boolean =>
    before.get(path)?.size !== after.get(path)?.size || before.get(path)?.time !== after.get(path)?.time;
  return {
    before,
    added: [...after.keys()].filter((path) => !before.has(path)),
    changed: [...after.keys()].filter((path) => before.has(path) && isChanged(path)),
    deleted: [...before.keys()].filter((path) => !after.has(path)),
  };
}

/** The part of a difference that is in one folder, with paths relative to that. */
export function within(folder: string, { before, added, changed, deleted }: Difference): Difference {
  const start = `${folder}/`;
  const inside = (paths: string[]): string[] =>
    paths.filter((path) => path.startsWith(start)).map((path) => path.slice(start.length));
  const earlierFiles = [...before].filter(([path]) => path.startsWith(start));
  return {
    before: new Map(earlierFiles.map(([path, file]) => [path.slice(start.length), file])),
    added: inside(added),
    changed: inside(changed),
    deleted: inside(deleted),
  };
}
