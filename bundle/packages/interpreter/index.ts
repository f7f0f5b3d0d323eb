// Builds the Python that is shipped with a job, from conda-forge's packages.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cachedSync, CacheError, cacheKey } from "../../../support/cache";
import { UserError } from "../../../support/errors";
import { lazyRequire } from "../../../support/lazy";
import type { BundleReporter } from "../../checks";
import type { Interpreter } from "../pythonVersions";
import { CONDA_FORGE_FIX, runWithRattler } from "../rattler";
import { CONDA_PACKAGES } from "./condaPackages";

const fflate = lazyRequire<typeof import("fflate")>(module, "fflate");

/** Part of the archive's cache key. Raise it when a change makes the same packages give an archive of other bytes. */
const ARCHIVE_FORMAT = 1;
const ARCHIVE_NAME = "python.tar.gz";

/** Where the interpreter's archive is on disk, or `undefined` after reporting why it cannot be built. */
export function buildInterpreter(version: Interpreter, reporter: BundleReporter): string | undefined {
  try {
    return ensureInterpreter(version);
  } catch (error) {
    if (error instanceof CacheError) return reporter.withoutValue.report("interpreter-unavailable", error.message);
    if (!(error instanceof UserError)) throw error;
    return reporter.report(
      "interpreter-unavailable",
      `could not be built from conda-forge's packages: ${error.message}`,
      CONDA_FORGE_FIX,
    );
  }
}

/** Returns the path of the interpreter's archive, and builds it first if it is not in the cache. */
export function ensureInterpreter(version: Interpreter): string {
  const name = `interpreter-${version}-${cacheKey(ARCHIVE_FORMAT, CONDA_PACKAGES[version])}`;
  const folder = cachedSync(name, `Building Python ${version} for the cluster`, (partialFolder, reportProgress) => {
    const tarFile = join(partialFolder, "python.tar");
    const files = { "packages.json": [JSON.stringify(CONDA_PACKAGES[version])] };
    runWithRattler(join(__dirname, "assemble.py"), [version, "packages.json", tarFile], files);
    reportProgress("downloaded");
    // In JavaScript, because zlib's output differs between versions and processors.
    writeFileSync(join(partialFolder, ARCHIVE_NAME), fflate().gzipSync(readFileSync(tarFile), { level: 6, mtime: 0 }));
    rmSync(tarFile);
  });
  return join(folder, ARCHIVE_NAME);
}
