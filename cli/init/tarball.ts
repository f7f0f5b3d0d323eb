// The package is on no registry, so a new project gets a copy of the one that is running.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { outputOf } from "../../support/processes";
import { makeScratchFolder, removeFolder } from "../../support/scratch";
import { MINUTE } from "../../support/time";

export const TARBALL = "spark-pipeline.tgz";

interface Manifest {
  name: string;
  version: string;
  bin: Record<string, string>;
  peerDependencies: Record<string, string>;
  peerDependenciesMeta: Record<string, object | undefined>;
}

const MANIFEST = require.resolve("spark-pipeline/package.json");

/** This library's package.json. */
export function readManifest(): Manifest {
  return JSON.parse(readFileSync(MANIFEST, "utf8")) as Manifest;
}

/** Python writes its caches into the package, since a project imports it from there. An example may have been run too. */
function isOwnFile(path: string): boolean {
  return !["__pycache__", "node_modules", "venv"].includes(basename(path));
}

/** Packs this library with `npm pack`, and returns the tarball. */
export async function packLibrary(): Promise<Buffer> {
  const cwd = makeScratchFolder("pack");
  try {
    const { name, version, bin } = readManifest();
    for (const path of ["dist", "docs", "examples", "LICENSE", "README.md", ...Object.values(bin)]) {
      cpSync(join(dirname(MANIFEST), path), join(cwd, path), { recursive: true, filter: isOwnFile });
    }
    // Before version 11, npm runs the `prepare` script, and so the build, even with --ignore-scripts.
    // https://github.com/npm/cli/issues/7211
    const withoutScripts = { ...readManifest(), scripts: undefined };
    writeFileSync(join(cwd, "package.json"), JSON.stringify(withoutScripts, undefined, 2));
    const [command, ...args] = process.platform === "win32" ? ["cmd", "/c", "npm", "pack"] : ["npm", "pack"];
    await outputOf(command, args, { cwd, timeout: 5 * MINUTE });
    return readFileSync(join(cwd, `${name}-${version}.tgz`));
  } finally {
    removeFolder(cwd);
  }
}
