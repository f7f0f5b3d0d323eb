// Whether a job starts a Spark session.
import { topLevelOf } from "./dottedNames";
import type { ReachedCode } from "./follow";
import type { ImportPath } from "./importPath";
import type { JobCode } from "./job";
import { NOQA } from "./outline";
import { importedNames, unshippedImports } from "./unshipped";

/** Code that uses one of these starts a session. `SparkSession/1` is a call with one argument: `SparkSession(sc)`. */
export const SESSION_STARTERS = ["getOrCreate", "SparkContext", "SparkSession/1"];
/** Functions that run code which is chosen at run time, and so cannot be followed. */
const DYNAMIC_RUNNERS = ["import_module", "__import__", "exec", "eval", "run_module", "run_path", "exec_module"];
/** The parts of PySpark that start a session without being asked to. */
const MODULE_WITH_IMPLICIT_SESSION = /^pyspark\.(pandas|shell)\b/;

/** Whether the code uses a name that starts a session. */
export function startsSpark({ usedNames }: ReachedCode): boolean {
  return SESSION_STARTERS.some((name) => usedNames.has(name));
}

/**
 * Whether the job as a whole can be judged: all of its code is at hand, and it starts in its own. With `# noqa` on the
 * entry file's first line, the author says that it is right.
 */
export function isEntryJudged({ importPath: { entry }, isComplete }: JobCode): boolean {
  if (!isComplete || !entry.file?.isJobCode) return false;
  const [firstLine] = String(entry.file.read()).split("\n", 1);
  return !NOQA.test(firstLine);
}

/** Whether the job's own code runs code that cannot be followed. */
export function runsUnreadCode(importPath: ImportPath, code: ReachedCode): boolean {
  return DYNAMIC_RUNNERS.some((name) => code.usedNames.has(name)) || hasUnanalysedModule(importPath, code);
}

/** Whether the job runs code that was not followed, and that may start a session. */
export function mayStartSessionUnseen(importPath: ImportPath, code: ReachedCode): boolean {
  return (
    hasUnresolvedRelativeImport(importPath, code) ||
    runsUnreadCode(importPath, code) ||
    unshippedImports(importPath, code).length > 0 ||
    importsLibraryThatUsesSpark(importPath, code)
  );
}

function hasUnresolvedRelativeImport(importPath: ImportPath, code: ReachedCode): boolean {
  return code.blocks.some(({ module, block }) =>
    block.facts.some((fact) => fact.kind === "import" && importPath.absoluteName(fact, module) === undefined),
  );
}

function hasUnanalysedModule(importPath: ImportPath, code: ReachedCode): boolean {
  return [...code.modules].some((module) => module.file?.isJobCode && importPath.outline(module).blocks.length === 0);
}

/** A library's functions are not followed, so any library whose source mentions PySpark may start a session. */
export function importsLibraryThatUsesSpark(importPath: ImportPath, code: ReachedCode): boolean {
  const imported = importedNames(importPath, code);
  if (imported.some((name) => MODULE_WITH_IMPLICIT_SESSION.test(name))) return true;

  const importedTopLevels = new Set(imported.map(topLevelOf));
  return importPath.files.some((file) => {
    const [topLevel] = file.path.split(/[/.]/);
    const isImportedLibrary = !file.isJobCode && importedTopLevels.has(topLevel);
    return isImportedLibrary && file.path.endsWith(".py") && file.read().includes("pyspark");
  });
}
