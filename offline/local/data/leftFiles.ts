// The cluster deletes a job's working directory. A local run keeps what the job has put there.
import { copyFileSync, lstatSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ifReadable } from "../../../support/errors";

/** In an attempt's folder. */
export const LEFT_FOLDER = "left";
/** What Python, Derby, Hadoop and Spark's checkpoints leave. Nobody misses it. */
const LITTER = /(^|\/)(__pycache__|metastore_db|derby\.log|rdd-\d+|\.[^/]*)(\/|$)/;
/** A larger file is data, and is not searched for secrets. */
const MOST_MASKED_BYTES = 8 * 1024 * 1024;

type Mask = (text: string) => string;

/** Keeps the files in a working directory, other than those that `isGiven` names and all that is in those. */
export function keepLeftFiles(
  directory: string,
  isGiven: (name: string) => boolean,
  attempt: { folder: string; mask: Mask },
): void {
  // The loop also visits the paths that it adds.
  const paths = ifReadable(() => readdirSync(directory))?.filter((name) => !isGiven(name)) ?? [];
  for (const path of paths) {
    if (LITTER.test(path)) continue;
    const source = join(directory, path);
    // A file that cannot be kept is no reason to fail the job.
    ifReadable(() => {
      const stats = lstatSync(source);
      if (stats.isDirectory()) for (const name of readdirSync(source)) paths.push(join(path, name));
      if (stats.isFile()) keep(source, stats.size, join(attempt.folder, LEFT_FOLDER, path), attempt.mask);
    });
  }
}

function keep(source: string, size: number, target: string, mask: Mask): void {
  mkdirSync(dirname(target), { recursive: true });
  const text = size <= MOST_MASKED_BYTES ? readFileSync(source, "utf8") : "";
  const masked = mask(text);
  if (masked === text) copyFileSync(source, target);
  else writeFileSync(target, masked);
}
