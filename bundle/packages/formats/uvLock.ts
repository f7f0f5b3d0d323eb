// uv.lock is uv's private format, so uv is asked for it in the standard one. With --frozen, uv builds and runs nothing.
// https://docs.astral.sh/uv/concepts/projects/export/
import { spawnSync } from "node:child_process";
import { copyFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fingerprint } from "../../../support/files";
import { makeScratchFolder, removeFolder } from "../../../support/scratch";
import { MINUTE } from "../../../support/time";
import { readAnswer, saveAnswer } from "../answers";
import { cacheKey } from "../../../support/cache";
import { type ReadRequirements, requirementsError, warnOfUnused, withoutUrlCredentials } from "../requirements";
import { ensurePinnedUv, ensureUv } from "../uv";
import { onOneLine } from "../uvErrors";
import type { LockedPackage } from "./locks";
import { readRequirementsText } from "./pip";
import { fromToml, toToml } from "./toml";

const EXPORT = [
  "export",
  "--frozen",
  "--offline",
  "--no-cache",
  "--no-config",
  "--format",
  "pylock.toml",
  "--no-header",
];
/** A job may name any locked package. uv cannot give all at once if the project says that some extras conflict. */
const SELECTIONS = [["--all-packages", "--all-extras", "--all-groups"], ["--no-default-groups"]];
const MAX_OUTPUT_BYTES = 256 * 1024 * 1024;
/** Stands in for a hash that a lock lacks. */
const NO_HASH = `sha256:${"0".repeat(64)}`;
const PRIVATE_SOURCE = /\bregistry\s*=\s*"(?!https:\/\/pypi\.org\/)/;

interface Export {
  pylock?: string;
  error?: string;
}

interface PylockFile {
  url?: string;
  path?: string;
  hashes?: Record<string, string>;
}

/** https://packaging.python.org/specifications/pylock-toml/ */
interface Pylock {
  packages?: {
    name: string;
    version?: string;
    marker?: string;
    index?: string;
    vcs?: { url?: string };
    directory?: { path: string };
    archive?: PylockFile;
    wheels?: PylockFile[];
  }[];
}

/** The packages that a uv.lock has for the project in a folder. Where uv cannot read it, a warning says so. */
export function readUvLock(file: string, projectFolder: string, into: ReadRequirements): LockedPackage[] {
  const text = readRequirementsText(file, into, "constraints");
  const inputs = [file, join(projectFolder, "pyproject.toml"), join(dirname(file), "pyproject.toml")];
  const key = cacheKey(EXPORT, fingerprint(inputs.map((path, index) => [String(index), path])));
  const cachedPackages = readAnswer<LockedPackage[]>(key);
  if (cachedPackages) return cachedPackages;

  const firstTry = exportLock(projectFolder);
  const { pylock, error } = firstTry.error?.includes("missing hashes") ? exportWithoutHashes(file, text) : firstTry;
  if (pylock === undefined) {
    // The lock may be all that ties a private package to its index. Without it, a public namesake would ship.
    if (PRIVATE_SOURCE.test(text)) {
      throw requirementsError(`has a uv.lock that cannot be read. uv says: ${error}`, "Write it again with uv lock.");
    }
    warnOfUnused(`has a uv.lock whose versions are not used. uv says: ${error}`, "Write it again with uv lock.", into);
    return [];
  }
  const packages = toLockedPackages(fromToml<Pylock>(pylock));
  saveAnswer(key, packages);
  return packages;
}

/**
 * Some private indexes publish no hashes. The standard format needs them, and uv would download each such file, for
 * every system, to work them out. So it gets a copy of the lock with the gaps filled.
 */
function exportWithoutHashes(file: string, text: string): Export {
  const lock = fromToml<{ package: { sdist?: { hash?: string }; wheels?: { hash?: string }[] }[] }>(text);
  for (const { sdist, wheels = [] } of lock.package) {
    for (const download of sdist ? [sdist, ...wheels] : wheels) download.hash ??= NO_HASH;
  }
  const folder = makeScratchFolder("lock");
  try {
    writeFileSync(join(folder, "uv.lock"), toToml(lock));
    copyFileSync(join(dirname(file), "pyproject.toml"), join(folder, "pyproject.toml"));
    return exportLock(folder);
  } finally {
    removeFolder(folder);
  }
}

/** The user's own uv is tried first, since the lock may be too new for ours. It may itself be too old for the format. */
function exportLock(projectFolder: string): Export {
  // The user's variables could choose another project, or forbid --frozen.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("UV_")));
  const options = { cwd: projectFolder, env, encoding: "utf8", timeout: MINUTE, maxBuffer: MAX_OUTPUT_BYTES } as const;
  let error = "";
  for (const findUv of [ensureUv, ensurePinnedUv]) {
    for (const selection of SELECTIONS) {
      const { status, stdout, stderr, error: startError } = spawnSync(findUv(), [...EXPORT, ...selection], options);
      if (status === 0) return { pylock: stdout };
      error = startError?.message ?? stderr;
    }
    if (!/invalid value 'pylock.toml'|unexpected argument/.test(error)) break;
  }
  // The lines after the first two quote the file, which may hold a password.
  return { error: onOneLine(error.split("\n", 2).join("\n")).replace(/\.?$/, ".") };
}

function toLockedPackages({ packages = [] }: Pylock): LockedPackage[] {
  return packages.map(
    ({ name, version, marker, index, vcs, directory, archive, wheels = archive ? [archive] : [] }) => ({
      name,
      version,
      marker,
      indexUrl: index && withoutUrlCredentials(index),
      sourceCode: vcs ? withoutUrlCredentials(vcs.url ?? "") : directory?.path,
      files: wheels.map(({ url, path = "", hashes = {} }) => ({
        name: withoutUrlCredentials(url ?? path),
        hash: Object.entries(hashes)
          .map((hash) => hash.join(":"))
          .find((hash) => hash !== NO_HASH),
      })),
    }),
  );
}
