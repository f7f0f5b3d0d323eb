// A job with an `entryModule` gets launcher.py as its entry file, under a name that says what to run.
import { join } from "node:path";
import type { LocalFile } from "./walk";

/** Captures the module and the function in "__run__.shop.daily-main.py". launcher.py reads the same form. */
const LAUNCHER_NAME = /^__run__\.([^-/]+?)(?:-([^-/]+))?\.py$/;

const LAUNCHER = join(__dirname, "launcher.py");

/** What a launcher runs. */
export interface EntryModule {
  module: string;
  /** The function to call, which may be an attribute such as "App.run". Without one, the module runs as a program. */
  functionName?: string;
}

/** The name of the entry file for "shop.daily" or "shop.daily:main". */
export function launcherName(entryModule: string): string {
  return `__run__.${entryModule.replace(":", "-")}.py`;
}

/** What an entry file runs, if it is a launcher. */
export function entryModuleOf(entryFile: string): EntryModule | undefined {
  const [, module, functionName] = LAUNCHER_NAME.exec(entryFile) ?? [];
  return module ? { module, functionName } : undefined;
}

/** The launchers among these entry files. A change to launcher.py replaces a blob in every user's next deploy. */
export function launchersAmong(entryFiles: string[], ownFiles: LocalFile[]): LocalFile[] {
  return [...new Set(entryFiles)]
    .filter((path) => entryModuleOf(path) && !ownFiles.some((file) => file.path === path))
    .map((path) => ({ path, source: LAUNCHER }));
}

/** False for a file of the job's own that only has such a name. */
export function isLauncher({ source }: LocalFile): boolean {
  return source === LAUNCHER;
}

/** The folder from which a module can be imported: "src/" for "shop.daily" and "src/shop/daily.py". */
export function importRootOf(module: string, paths: string[]): string | undefined {
  const modulePath = module.replaceAll(".", "/");
  const fileNames = [`${modulePath}.py`, `${modulePath}/__main__.py`, `${modulePath}/__init__.py`];
  const roots = paths.flatMap((path) => {
    const fileName = fileNames.find((name) => `/${path}`.endsWith(`/${name}`));
    return fileName ? [path.slice(0, -fileName.length)] : [];
  });
  // A folder that is itself a package is no import root, unless it is where a project keeps its source.
  const importRoots = roots.filter((root) => ["", "src/"].includes(root) || !paths.includes(`${root}__init__.py`));
  return importRoots.sort((a, b) => a.length - b.length)[0];
}
