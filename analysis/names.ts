// Tells which names a module has.
import { sparkNames } from "./cluster";
import { topLevelOf } from "./dottedNames";
import type { ImportPath, Module } from "./importPath";
import type { Import, Outline } from "./outline";

/** A name such as `__file__`, which Python itself may define. */
export const SPECIAL_NAME = /^__.*__$/;

/** Whether the job ships the module that it starts in, and that module may have the function to call. */
export function hasEntryPoint(importPath: ImportPath): boolean {
  if (!importPath.entryModule) return true;
  const { functionName } = importPath.entryModule;
  const module = importPath.launchedModule();
  return module !== undefined && (!functionName || mayDefine(importPath, module, topLevelOf(functionName)));
}

/** Whether a module may define a name, by itself or through `import *`. When in doubt, the answer is yes. */
export function mayDefine(importPath: ImportPath, module: Module, name: string, visited = new Set<Module>()): boolean {
  const { hasDynamicNames, definedNames } = importPath.outline(module);
  if (hasDynamicNames || definedNames.includes(name) || SPECIAL_NAME.test(name)) return true;
  return mayImportWithStar(importPath, module, name, visited);
}

/** Whether a module's `import *` may bring in a name. `visited` ends a cycle of such imports. */
export function mayImportWithStar(
  importPath: ImportPath,
  module: Module,
  name: string,
  visited = new Set<Module>(),
): boolean {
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

export function starImportsIn({ blocks }: Outline): Import[] {
  const imports = blocks.flatMap(({ facts }) => facts.filter((fact) => fact.kind === "import"));
  return imports.filter(({ names }) => names[0] === "*");
}
