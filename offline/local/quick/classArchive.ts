// A class-data archive holds Spark's classes as the JVM has them once they are loaded, which halves its start.
// https://docs.oracle.com/en/java/javase/17/vm/class-data-sharing.html
import { existsSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cached, CacheError, cacheFolder, cacheKey } from "../../../support/cache";
import { ifReadable, UserError } from "../../../support/errors";
import { statOf } from "../../../support/files";
import { runProcess } from "../../../support/processes";
import { makeScratchFolder, removeFolder } from "../../../support/scratch";
import { MINUTE } from "../../../support/time";
import type { Spark } from "../install";
import { quoteJvmOption, submitFlags } from "../submit";
import { LOCAL_MODE_SETTINGS, submitEnvironment } from "./launch";

const OLDEST_JAVA = 13;
const ARCHIVE_NAME = "spark.jsa";
/** Has the archive's size. One that is cut off crashes the JVM before its own checks can refuse it. */
const SIZE_FILE = "size";
/** The JVM checks the archive's sums, and its match with this Java and these jars. If they fail, it goes on without it. */
const CHECK_QUIETLY = "-Xshare:auto -XX:+VerifySharedSpaces -Xlog:cds*=off";

/** The JVM options that use the archive, if there is one. */
export function classArchiveOptions(spark: Spark): string {
  const folder = join(cacheFolder(), folderName(spark));
  const archive = join(folder, ARCHIVE_NAME);
  const isWhole = ifReadable(() => Number(readFileSync(join(folder, SIZE_FILE), "utf8")) === statSync(archive).size);
  return isWhole ? `${CHECK_QUIETLY} ${quoteJvmOption(`-XX:SharedArchiveFile=${archive}`)}` : "";
}

/** Whether this Java can make an archive, and has not tried to. */
export function needsClassArchive(spark: Spark): boolean {
  return (spark.java.version ?? 0) >= OLDEST_JAVA && !existsSync(join(cacheFolder(), folderName(spark)));
}

/** Makes the archive, once. If the JVM cannot make one, an empty folder records that, so no later run tries again. */
export async function ensureClassArchive(spark: Spark, signal?: AbortSignal): Promise<void> {
  if ((spark.java.version ?? 0) < OLDEST_JAVA) return;
  try {
    await cached(folderName(spark), "Making Spark start sooner", (folder) => makeArchive(spark, folder, signal));
  } catch (error) {
    if (!(error instanceof CacheError) && !signal?.aborted) throw error;
  }
}

/** An archive belongs to one build of Java, and to the jars as they were when it was made. */
function folderName({ java, jars = "" }: Spark): string {
  const paths = [join(java.home, "lib/modules"), jars];
  return `classes-${cacheKey(paths, ...paths.map((path) => statOf(path)?.mtimeMs))}`;
}

async function makeArchive(spark: Spark, target: string, signal?: AbortSignal): Promise<void> {
  const archive = join(target, ARCHIVE_NAME);
  const folder = makeScratchFolder("archive");
  try {
    const env = submitEnvironment(spark, folder, quoteJvmOption(`-XX:ArchiveClassesAtExit=${archive}`));
    const args = [...submitFlags(LOCAL_MODE_SETTINGS), join(__dirname, "warmUp.py"), folder];
    const { code } = await runProcess(spark.submit, args, { cwd: folder, env, timeout: 5 * MINUTE, signal });
    if (signal?.aborted) throw new UserError("The run was cancelled.");
    if (code === 0 && existsSync(archive)) writeFileSync(join(target, SIZE_FILE), String(statSync(archive).size));
    else rmSync(archive, { force: true });
  } finally {
    removeFolder(folder);
  }
}
