// Builds the Python that is shipped with a job, from conda-forge's packages.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cachedSync, CacheError, cacheKey } from "../../../support/cache";
import { UserError } from "../../../support/errors";
import { lazyRequire } from "../../../support/lazy";
import { maskCredentials } from "../../../support/secrets/mask";
import type { BundleReporter } from "../../checks";
import type { Interpreter } from "../pythonVersions";
import { emptyRequirements } from "../requirements";
import { runUv } from "../runUv";
import { CONDA_PACKAGES } from "./condaPackages";

const fflate = lazyRequire<typeof import("fflate")>(module, "fflate");

/** Part of the archive's cache key. Raise it when a change makes the same packages give an archive of other bytes. */
const ARCHIVE_FORMAT = 1;
const ARCHIVE_NAME = "python.tar.gz";
/** What assemble.py imports. py-rattler is the conda project's own client, so the user needs no conda. */
export const ASSEMBLER_REQUIREMENTS = ["py-rattler==0.28.0", "zstandard==0.26.0"];
const MAX_QUOTED_ERROR_LENGTH = 400;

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
      "Check the network. If you reach conda-forge through a mirror, set CONDA_CHANNEL_ALIAS to its URL.",
    );
  }
}

/** Returns the path of the interpreter's archive, and builds it first if it is not in the cache. */
export function ensureInterpreter(version: Interpreter): string {
  const name = `interpreter-${version}-${cacheKey(ARCHIVE_FORMAT, CONDA_PACKAGES[version])}`;
  const folder = cachedSync(name, `Building Python ${version} for the cluster`, (partialFolder, reportProgress) => {
    const tarFile = join(partialFolder, "python.tar");
    assemble(version, tarFile);
    reportProgress("downloaded");
    // In JavaScript, because zlib's output differs between versions and processors.
    writeFileSync(join(partialFolder, ARCHIVE_NAME), fflate().gzipSync(readFileSync(tarFile), { level: 6, mtime: 0 }));
    rmSync(tarFile);
  });
  return join(folder, ARCHIVE_NAME);
}

function assemble(version: Interpreter, tarFile: string): void {
  const requirements = { ...emptyRequirements(""), packages: ASSEMBLER_REQUIREMENTS };
  const args = ["run", "--quiet", "--no-project", "--no-build", "--python", ">=3.10"];
  const { error } = runUv([...args, "--with-requirements", "requirements.txt"], requirements, {
    files: { "packages.json": [JSON.stringify(CONDA_PACKAGES[version])] },
    program: ["python", "-I", join(__dirname, "assemble.py"), version, "packages.json", tarFile],
  });
  if (error === undefined) return;
  const cause = maskCredentials(error).replace(/\s+/g, " ").trim().slice(0, MAX_QUOTED_ERROR_LENGTH);
  throw new UserError(cause.replace(/\.?$/, "."));
}
