// Finds the code that a job runs, by following imports and names from its entry file.
import type { ImportPath, Module } from "./importPath";
import { type Block, type Fact, Guard, MAIN } from "./outline";

/**
 * How sure it must be that code runs, for that code to be followed.
 *
 * - `always`: unguarded imports, and the functions that are called unguarded.
 * - `surely`: those, and all the functions that the entry file has or uses.
 * - `likely`: those, and each function whose name is used at all.
 * - `possibly`: every import and every function.
 */
export type Certainty = "always" | "surely" | "likely" | "possibly";

export interface ModuleBlock {
  module: Module;
  block: Block;
}

/** The code that can be reached from a job's entry file. */
export interface ReachedCode {
  modules: Set<Module>;
  blocks: ModuleBlock[];
  /** The names that are used in those blocks that are the job's own. */
  usedNames: Set<string>;
}

/**
 * Finds the code that a job runs. In a library, it follows only what importing the library runs.
 * @param picked The modules that each call of `import_module` loads, where that is known.
 */
export function follow(importPath: ImportPath, certainty: Certainty, picked = new Map<Fact, Module[]>()): ReachedCode {
  const { entry } = importPath;
  const entryFunction = importPath.entryModule?.functionName;
  const reached: ReachedCode = { modules: new Set(), blocks: [], usedNames: new Set() };
  /** The blocks that are not reached yet, by the name that each is waiting for some code to use. */
  const waiting = new Map<string, ModuleBlock[]>();

  function addModule(module: Module): void {
    if (reached.modules.has(module)) return;
    reached.modules.add(module);
    for (const block of importPath.outline(module).blocks) {
      const isMainOnly = block.requiredNames.includes(MAIN);
      const isLibraryFunction = block.isFunction && !module.file?.isJobCode;
      const runsAsProgram = module === entry && !entryFunction;
      if (runsAsProgram || (!isMainOnly && !isLibraryFunction)) addOrWait({ module, block });
    }
  }

  function addOrWait(candidate: ModuleBlock): void {
    const unusedName = candidate.block.requiredNames.find((name) => name !== MAIN && !reached.usedNames.has(name));
    if (!unusedName || (candidate.module === entry && certainty !== "always") || certainty === "possibly") {
      reached.blocks.push(candidate);
      return;
    }
    const candidates = waiting.get(unusedName) ?? [];
    candidates.push(candidate);
    waiting.set(unusedName, candidates);
  }

  function markUsed(name: string): void {
    reached.usedNames.add(name);
    waiting.get(name)?.forEach(addOrWait);
    waiting.delete(name);
  }

  addModule(entry);
  if (importPath.entryModule) importPath.modulesAlong(entry.name).forEach(addModule);
  entryFunction?.split(".").forEach(markUsed);
  // The list grows during the loop, which also visits the blocks that are added.
  for (const { module, block } of reached.blocks) {
    const isOwn = module.file?.isJobCode;
    if (isOwn) {
      const needsCall = certainty === "always" || (certainty === "surely" && module !== entry);
      const names = needsCall ? block.calls : block.usedNames;
      names.forEach(markUsed);
    }
    const followsGuardedImports = certainty === "possibly" && isOwn;
    for (const fact of block.facts) {
      if (fact.guard !== Guard.None && !followsGuardedImports) continue;
      const loaded = fact.kind === "import" ? importPath.modulesLoadedBy(fact, module) : picked.get(fact);
      // Of several modules that one call may pick, none is always loaded.
      if (certainty !== "always" || fact.kind === "import") loaded?.forEach(addModule);
    }
  }
  return reached;
}

/** Whether the code calls a block's function in this way, and never without a guard. */
export function isOnlyCalledAs(
  way: "guardedCalls" | "triedCalls",
  { requiredNames }: Block,
  { blocks }: ReachedCode,
): boolean {
  const functionName = requiredNames[requiredNames.length - 1];
  const hasSuchCall = blocks.some(({ block }) => block[way].includes(functionName));
  return hasSuchCall && !blocks.some(({ block }) => block.calls.includes(functionName));
}
