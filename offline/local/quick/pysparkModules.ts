import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { cached, CacheError, cacheKey } from "../../../support/cache";
import { UserError } from "../../../support/errors";
import { statOf } from "../../../support/files";
import { outputOf, runProcess } from "../../../support/processes";
import { MINUTE } from "../../../support/time";
import type { Spark } from "../install";

/**
 * The Python path for PySpark and Py4J. Spark has them in zips, whose modules Python compiles again in every process.
 * So they are unpacked and compiled into the cache, if that can be written to.
 */
export async function ensurePysparkModules({ jars, submit, python }: Spark): Promise<string[]> {
  const lib = jars && join(jars, "../python/lib");
  if (!lib || !existsSync(lib)) throw new UserError(`${submit} has no PySpark. Set SPARK_HOME to a Spark that has.`);
  const names = readdirSync(lib).filter((name) => name.endsWith(".zip"));
  const zips = names.map((name) => join(lib, name));
  const name = `modules-${cacheKey(python.version, zips, ...zips.map((zip) => statOf(zip)?.mtimeMs))}`;
  try {
    const folder = await cached(name, "Compiling PySpark", async (target) => {
      const options = { timeout: 5 * MINUTE };
      for (const zip of zips) await outputOf(python.executable, ["-I", "-m", "zipfile", "-e", zip, target], options);
      // A module that does not compile is one that no job on this Python can use.
      await runProcess(python.executable, ["-I", "-m", "compileall", "-q", "-x", "/tests/", target], options);
    });
    return [folder];
  } catch (error) {
    if (error instanceof CacheError) return zips;
    throw error;
  }
}
