import { bundleFinding } from "../bundle";
import type { Finding } from "../support/findings";
import { sparkNames } from "./cluster";
import type { ReachedCode } from "./follow";
import type { ImportPath, Module } from "./importPath";
import type { Import, Outline } from "./outline";

/** The names that only a notebook defines, each with what a job should do instead. */
const NOTEBOOK_FIXES = new Map([
  ["spark", "Add spark = SparkSession.builder.getOrCreate()."],
  ["sc", "Add sc = SparkContext.getOrCreate()."],
  ["sqlContext", "Use SparkSession.builder.getOrCreate()."],
  ["dbutils", "Take values from sys.argv, and reach files through Spark."],
  ["display", "Use the DataFrame's show()."],
]);
/** Code that uses one of these can define names in another module. */
const NAME_INJECTORS = ["globals", "exec", "builtins", "__builtins__"];
/** A name such as `__file__`, which Python itself may define. */
const SPECIAL_NAME = /^__.*__$/;

const starImportsByOutline = new WeakMap<Outline, Import[]>();

/** The finding for a name that a module uses and does not define, unless the name may come from elsewhere. */
export function checkUndefinedName(
  importPath: ImportPath,
  module: Module,
  name: string,
  code: ReachedCode,
): Finding | undefined {
  const notebookFix = NOTEBOOK_FIXES.get(name);
  // On an unknown cluster, `import *` may bring functions that the tables' Spark lacks, but never a notebook's names.
  const mayComeFromOtherSpark =
    !importPath.python && !notebookFix && starImportsIn(importPath.outline(module)).length > 0;
  const mayBeInjected = SPECIAL_NAME.test(name) || NAME_INJECTORS.some((injector) => code.usedNames.has(injector));
  if (mayComeFromOtherSpark || mayBeInjected || mayImportWithStar(importPath, module, name)) return undefined;

  if (notebookFix) {
    return bundleFinding("undefined-name", `${name} is not defined. Only a notebook has it.`, notebookFix);
  }
  return bundleFinding("undefined-name", `${name} is not defined.`, "Define or import it.");
}

/** Whether a module may define a name, by itself or through `import *`. When in doubt, the answer is yes. */
export function mayDefine(importPath: ImportPath, module: Module, name: string, visited = new Set<Module>()): boolean {
  const { hasDynamicNames, definedNames } = importPath.outline(module);
  if (hasDynamicNames || definedNames.includes(name) || SPECIAL_NAME.test(name)) return true;
  return mayImportWithStar(importPath, module, name, visited);
}

/** Whether a module's `import *` may bring in a name. `visited` ends a cycle of such imports. */
function mayImportWithStar(importPath: ImportPath, module: Module, name: string, visited = new Set<Module>()): boolean {
  visited.add(module);
  return starImportsIn(importPath.outline(module)).some((statement) => {
    const targetName = importPath.absoluteName(statement, module) ?? "";
    const target = importPath.modules.get(targetName);
    // A module that is neither shipped nor PySpark's may have any name.
    if (!target) return sparkNames(targetName)?.has(name) ?? true;
    if (importPath.modules.has(`${targetName}.${name}`)) return true;
    return !visited.has(target) && mayDefine(importPath, target, name, visited);
  });
}

/** They are asked for once for each name that a file takes from one, so they are found only once. */
function starImportsIn(outline: Outline): Import[] {
  let starImports = starImportsByOutline.get(outline);
  if (!starImports) {
    const imports = outline.blocks.flatMap(({ facts }) => facts).filter((fact) => fact.kind === "import");
    starImports = imports.filter(({ names }) => names[0] === "*");
    starImportsByOutline.set(outline, starImports);
  }
  return starImports;
}
