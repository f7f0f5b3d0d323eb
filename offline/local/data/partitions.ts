// Which partitions an overwrite has removed. Plain files are gone, but Delta and Iceberg keep theirs, and only their logs tell.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ifReadable } from "../../../support/errors";
import type { Difference } from "./snapshot";

const DELTA_COMMIT = /^_delta_log\/\d+\.json$/;
const ICEBERG_VERSION = /^metadata\/v?(\d+).*\.metadata\.json$/;

/** https://iceberg.apache.org/spec/#snapshots */
interface IcebergSnapshot {
  "timestamp-ms": number;
  summary: Record<string, string>;
}

/** The partitions that these files are in, such as `year=2026/month=3`. */
export function partitionsOf(files: string[]): string[] {
  const partitions = files.map((file) => file.split("/").slice(0, -1).filter(isPartitionFolder).join("/"));
  return [...new Set(partitions)].filter(Boolean).sort();
}

export function isPartitionFolder(name: string): boolean {
  return /^[^=]+=/.test(name);
}

/** @param difference What has changed in the data set's folder. */
export function deletedPartitions(folder: string, format: string | undefined, difference: Difference): string[] {
  const findRemoved = format === "delta" ? removedByDelta : format === "iceberg" ? removedByIceberg : undefined;
  const removed = findRemoved ? (ifReadable(() => findRemoved(folder, difference)) ?? []) : difference.deleted;
  const written = new Set(partitionsOf(difference.added));
  return partitionsOf(removed).filter((partition) => !written.has(partition));
}

/** https://github.com/delta-io/delta/blob/v2.3.0/PROTOCOL.md#add-file-and-remove-file */
function removedByDelta(folder: string, { added }: Difference): string[] {
  const commits = added
    .filter((file) => DELTA_COMMIT.test(file))
    .map((file) => readFileSync(join(folder, file), "utf8"));
  const actions = commits
    .flatMap((text) => text.trim().split("\n"))
    .map((line) => JSON.parse(line) as { remove?: { path: string } });
  return actions.flatMap(({ remove }) => (remove ? decodeURIComponent(remove.path) : []));
}

/** If the job has replaced all of the table's files: those that were written since that last happened. */
function removedByIceberg(folder: string, { before, added }: Difference): string[] {
  const earlier = newestSnapshots(folder, [...before.keys()]);
  const lastTime = earlier.at(-1)?.["timestamp-ms"] ?? Infinity;
  const byJob = newestSnapshots(folder, added).filter((snapshot) => snapshot["timestamp-ms"] > lastTime);
  if (!byJob.some(replacesAll)) return [];
  const since = earlier[earlier.findLastIndex(replacesAll) - 1]?.["timestamp-ms"] ?? 0;
  return [...before].filter(([, { time }]) => time > since).map(([file]) => file);
}

function newestSnapshots(folder: string, files: string[]): IcebergSnapshot[] {
  const versionOf = (file: string): number => Number(ICEBERG_VERSION.exec(file)?.[1]);
  const [newest] = files.filter((file) => ICEBERG_VERSION.test(file)).sort((a, b) => versionOf(b) - versionOf(a));
  const metadata = newest
    ? (JSON.parse(readFileSync(join(folder, newest), "utf8")) as { snapshots?: IcebergSnapshot[] })
    : {};
  return metadata.snapshots ?? [];
}

function replacesAll({ summary }: IcebergSnapshot): boolean {
  return summary["total-data-files"] === (summary["added-data-files"] ?? "0");
}
