// Works out where an import leads on the cluster. Several rules tell of the ways in which it can fail.
import { nearestIdentifier } from "../support/wording";
import { isBuiltIn } from "./cluster";
import { topLevelOf } from "./dottedNames";
import { isOnlyCalledAs } from "./follow";
import type { ImportPath, Module } from "./importPath";
import type { JobCode } from "./job";
import { mayDefine } from "./names";
import { Guard } from "./outline";
import type { Located } from "./values";
import { isWholeText } from "./values/value";

export const IDENTIFIER = /^[\p{L}_][\p{L}\p{N}_]*$/u;

type ImportTarget =
  /** A relative import goes above the top package. */
  | { kind: "aboveTop" }
  /** `names` has the module's name, and the full name of each member that is imported from it. */
  | { kind: "builtIn"; names: string[] }
  | { kind: "unshipped"; name: string; neededBy?: string }
  /** A package that Python cannot see in its zip. */
  | { kind: "hidden"; module: Module }
  | { kind: "missingMember"; module: Module; member: string; similarNames: string[] };

/** Undefined if the import works with the job's own modules, or may not run, or is allowed to fail. */
export function targetOf(found: Located<"import"> | Located<"dynamicImport">, code: JobCode): ImportTarget | undefined {
  const { fact, module: importer, block } = found;
  const { importPath, reachability } = code;
  if (fact.guard !== Guard.None) return undefined;
  if (fact.kind === "dynamicImport") {
    const [name, other] = reachability.namesPickedBy({ fact, module: importer });
    if (!isWholeText(name) || other !== undefined) return undefined;
    const isInOwnPackage = importPath.modulesAlong(name).some(({ file }) => file?.isJobCode);
    return isInOwnPackage ? findMissingPart(name, [], importPath) : undefined;
  }
  if (block.isFunction && isOnlyCalledAs("triedCalls", block, reachability.likely)) return undefined;

  const name = importPath.absoluteName(fact, importer);
  if (name === undefined) return { kind: "aboveTop" };
  const members = fact.names.filter((member) => member !== "*");
  const topLevel = topLevelOf(name);
  if (isFromCluster(topLevel, importPath)) {
    return { kind: "builtIn", names: [name, ...members.map((member) => `${name}.${member}`)] };
  }
  const modules = importPath.modulesAlong(name);
  if (modules.length === 0) return { kind: "unshipped", name: topLevel, neededBy: fact.neededBy };
  const hidden = modules.find(({ hiddenIn }) => hiddenIn);
  if (hidden) return { kind: "hidden", module: hidden };
  // A library's imports of shipped modules are not checked, because it may create its modules at run time.
  return importer.file?.isJobCode ? findMissingPart(name, members, importPath) : undefined;
}

/** The names that an import takes from the standard library or from PySpark. */
export function builtInNamesIn(found: Located<"import">, code: JobCode): string[] {
  const target = targetOf(found, code);
  return target?.kind === "builtIn" ? target.names : [];
}

/** Whether a top-level module is built in, and no shipped file takes its place. */
export function isFromCluster(topLevel: string, importPath: ImportPath): boolean {
  return isBuiltIn(topLevel) && !importPath.modules.get(topLevel)?.file;
}

/** In a package that the job ships, the module `name` must exist, and must have the `members`. */
function findMissingPart(name: string, members: string[], importPath: ImportPath): ImportTarget | undefined {
  const parts = name.split(".");
  const modules = importPath.modulesAlong(name);
  const deepest = modules[modules.length - 1];

  if (modules.length < parts.length) {
    // A package may create its submodules at run time, and so may a plain module.
    if (modules.some((module) => importPath.outline(module).hasDynamicNames)) return undefined;
    return missingMember(deepest, parts[modules.length], importPath);
  }
  const missing = members.find(
    (member) => !importPath.modules.has(`${name}.${member}`) && !mayDefine(importPath, deepest, member),
  );
  return missing === undefined ? undefined : missingMember(deepest, missing, importPath);
}

function missingMember(module: Module, member: string, importPath: ImportPath): ImportTarget {
  const prefix = `${module.name}.`;
  const submodules = [...importPath.modules.keys()]
    .filter((name) => name.startsWith(prefix))
    .map((name) => name.slice(prefix.length))
    .filter((name) => IDENTIFIER.test(name));
  const names = [...submodules, ...importPath.outline(module).definedNames].filter((name) => name !== member);
  const similarNames = nearestIdentifier(member, names);
  // A folder with no __init__.py is a namespace package, whose other modules may be anywhere on the Python path.
  if (!module.file && similarNames.length === 0) return { kind: "unshipped", name: prefix + member };
  return { kind: "missingMember", module, member, similarNames };
}
