// The modules that a job imports and does not ship.
import { isBuiltIn } from "./cluster";
import { topLevelOf } from "./dottedNames";
import { follow, type ReachedCode } from "./follow";
import { ImportPath, type PythonFile, pythonFilesIn } from "./importPath";

/**
 * The top-level modules that a job may need and does not ship, including those that PySpark imports on its behalf.
 * `entry` and `pyFiles` are paths on this machine.
 */
export function unshippedModules(entry: string, pyFiles: string[]): string[] {
  const [entryFile] = pythonFilesIn(entry) as PythonFile[];
  const files = pyFiles.flatMap((source) => pythonFilesIn(source) ?? []);
  // Marked as job code, so that the imports inside zips count too.
  const jobFiles = files.map((file) => ({ ...file, isJobCode: true }));
  const importPath = new ImportPath(entryFile, jobFiles);

  return unshippedImports(importPath, follow(importPath, "possibly"));
}

/** The top-level modules that the job's own code imports, and that are neither shipped nor built in. */
export function unshippedImports(importPath: ImportPath, code: ReachedCode): string[] {
  const topLevels = new Set(importedNames(importPath, code).map(topLevelOf));
  return [...topLevels].filter((topLevel) => !isBuiltIn(topLevel) && !importPath.modules.has(topLevel));
}

/** The full names that the job's own code imports. `from a import b` gives both `a` and `a.b`. */
export function importedNames(importPath: ImportPath, code: ReachedCode): string[] {
  const names: string[] = [];
  for (const { module, block } of code.blocks) {
    if (!module.file?.isJobCode) continue;
    for (const statement of block.facts.filter((fact) => fact.kind === "import")) {
      const name = importPath.absoluteName(statement, module);
      if (name) names.push(name, ...statement.names.map((member) => `${name}.${member}`));
    }
  }
  return names;
}
