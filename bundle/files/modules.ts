// Chooses the files for the zip of a job's Python modules.
//
// A folder's path here ends in a slash, and the job's own folder is "".
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { quote } from "../../support/wording";
import type { BundleReporter } from "../checks";
import { runsPython } from "../kinds";
import { dependencyFolder } from "./choose";
import { entryModuleOf, importRootOf } from "./entryModule";
import type { LocalFile } from "./walk";

/** A library works only as a separate file, so it never goes in the zip. */
export const LIBRARY_EXTENSION = /\.(jar|whl|egg)$/i;
export const MODULE_EXTENSION = /\.(py|so|pyd)$/;
/** A file in "test/" or "tests/", or named like "test_a.py" or "a_test.py". */
const TEST_FILE = /(^|\/)(tests?\/|test_)|_test\.py$/;
/** The first name in a path, with its slash if it is a folder. */
const FIRST_SEGMENT = /^[^/]+\/?/;
/** The last name in a path, with its slash if it is a folder. */
const LAST_SEGMENT = /[^/]+\/?$/;
const PY_FILES = "pyFiles/";

/** Modules that Spark's own Python code needs, and whose names a job's package may well use too. */
const NEEDED_BY_SPARK = new Set(
  `abc argparse ast base64 calendar code collections copy csv datetime decimal email enum functools gzip http inspect io
  json logging math numbers operator os pickle platform py4j pyspark queue random re resource secrets select signal
  socket statistics string struct time token types typing uuid warnings`.split(/\s+/),
);

/** A file or folder directly in an import root, which Python could import by a top-level name. */
interface TopLevelModule {
  /** The name to import: "tools" for "tools.py", and "pkg" for "pkg/". */
  name: string;
  /** Relative to the job's folder. */
  path: string;
  isFolder: boolean;
  /** The file itself, or all the files under the folder. */
  files: LocalFile[];
}

/** Whether a folder has an `__init__.py`. */
type IsPackage = (folder: string) => boolean;

/**
 * The files for the job's zip, by their names in it.
 *
 * On a developer's machine several folders are on the Python path, and on the cluster the zip stands in for all of
 * them. So it collects the modules of each of those import roots. If two have the same name, the first root's is used.
 */
export function pythonModules(files: LocalFile[], entries: string[], reporter: BundleReporter): Map<string, LocalFile> {
  const paths = new Set(files.map(({ path }) => path));
  const isPackage: IsPackage = (folder) => paths.has(`${folder}__init__.py`);
  const pythonEntries = entries.filter((entry) => entry !== "" && runsPython(entry));
  // An entry file is a blob of its own. It goes in the zip as well only if the job's other code imports it.
  const unimportedEntries = pythonEntries.filter((entry) => !isImported(entry, files));
  const candidates = files.filter(({ path }) => !unimportedEntries.includes(path) && !LIBRARY_EXTENSION.test(path));
  const foldersAboveEntries = new Set(pythonEntries.flatMap((entry) => entry.split("/").slice(0, -1)));

  /** A module beside an entry file must not hide a package that the entry file is in, or a module that Spark needs. */
  function wouldHideAnother({ name, isFolder }: TopLevelModule, root: string): boolean {
    if (root === "") return false;
    if (!isFolder && foldersAboveEntries.has(name)) return true;
    return isPackage(root) && (NEEDED_BY_SPARK.has(name) || name === "__init__");
  }

  const members = new Map<string, LocalFile>();
  const pathByModuleName = new Map<string, string>();
  for (const root of importRoots(pythonEntries, [...paths], isPackage)) {
    const memberName = (file: LocalFile): string => file.path.slice(root.length);
    const isInZip = (file: LocalFile): boolean => members.get(memberName(file))?.source === file.source;

    for (const module of topLevelModules(candidates, root)) {
      if (wouldHideAnother(module, root)) continue;

      const earlierPath = pathByModuleName.get(module.name);
      if (earlierPath === undefined) {
        for (const file of module.files) {
          if (!members.has(memberName(file))) members.set(memberName(file), file);
        }
        // A folder with no __init__.py does not claim its name. Such folders merge, as they do in Python.
        if (!module.isFolder || isPackage(module.path)) pathByModuleName.set(module.name, module.path);
      } else if (root === PY_FILES && !module.files.every(isInZip)) {
        const problem = `has both ${quote(earlierPath)} and ${quote(module.path)}, and Python can import only one.`;
        reporter.report("file-name-clash", problem, "Rename one.");
      }
    }
  }
  return members;
}

/** The folders that would be on the Python path on a developer's machine, in order. */
function importRoots(entries: string[], paths: string[], isPackage: IsPackage): Set<string> {
  const roots = new Set<string>();
  for (const entry of entries) {
    const entryModule = entryModuleOf(entry);
    if (entryModule) {
      // Only the folder above the package is on the path, so a member of the package hides no library.
      roots.add(importRootOf(entryModule.module, paths) ?? "");
      continue;
    }
    let folder = parentFolder(entry);
    roots.add(folder);
    while (folder !== "" && isPackage(folder)) {
      folder = parentFolder(folder);
    }
    roots.add(folder);
  }

  const projectFolders = entries.length > 0 ? ["", PY_FILES] : [PY_FILES];
  for (const folder of projectFolders) {
    roots.add(folder);
    if (!isPackage(`${folder}src/`)) roots.add(`${folder}src/`);
  }
  return roots;
}

function parentFolder(path: string): string {
  return path.replace(LAST_SEGMENT, "");
}

/** The files and folders directly in `root` that are Python modules or contain one. */
function topLevelModules(files: LocalFile[], root: string): TopLevelModule[] {
  const modules = new Map<string, TopLevelModule>();
  for (const file of files) {
    if (!file.path.startsWith(root)) continue;
    if (root === "" && dependencyFolder(file.path)) continue;
    const segment = FIRST_SEGMENT.exec(file.path.slice(root.length))?.[0] ?? "";
    const isFolder = segment.endsWith("/");
    // The cluster already puts the files directly in pyFiles/ on the Python path.
    if (root === PY_FILES && !isFolder) continue;

    let module = modules.get(segment);
    if (!module) {
      const name = isFolder ? segment.slice(0, -1) : segment.replace(/\.py$/, "");
      module = { name, path: root + segment, isFolder, files: [] };
      modules.set(segment, module);
    }
    module.files.push(file);
  }
  return [...modules.values()].filter((module) => module.files.some(({ path }) => MODULE_EXTENSION.test(path)));
}

/** Whether any of the job's other code, apart from its tests, seems to import the entry file. */
export function isImported(entry: string, files: LocalFile[]): boolean {
  const moduleName = posix.basename(entry, ".py");
  if (!/^\w+$/.test(moduleName)) return false;
  const packageName = posix.basename(posix.dirname(entry));
  const importStatement = importStatementPattern(moduleName, packageName);
  const otherCode = files.filter(({ path }) => path.endsWith(".py") && path !== entry && !TEST_FILE.test(path));
  return otherCode.some(({ source }) => importStatement.test(readFileSync(source, "utf8")));
}

/** Matches a line that imports the module. The examples are for the module "main" in the package "app". */
function importStatementPattern(moduleName: string, packageName: string): RegExp {
  const escapedPackage = packageName.replace(/\W/g, "\\$&");
  // "from app.main import"
  const fromModule = String.raw`from +[\w.]*\b${moduleName}[\s\\]+import`;
  // "from . " or "from app "
  const fromPackage = String.raw`from +(\.+|[\w.]*\b${escapedPackage})[\s\\]+`;
  // "import os, main". The names may go on over lines: after a backslash, or between parentheses and among comments.
  const earlierNames = String.raw`(?:[\w., ]|\\\r?\n)*|\((?:[\w,\s]|#.*\n)*`;
  const importModule = String.raw`import\b[ \t]*(?:${earlierNames})\b${moduleName}\b`;
  return new RegExp(String.raw`^[ \t]*(${fromModule}|(${fromPackage})?${importModule})`, "m");
}
