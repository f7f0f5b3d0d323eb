// The modules that every cluster has: Python's standard library and PySpark. `npm run tables` writes tables.json from
// real installations of both.
import { bundleFinding, fixForNewerPython, minorVersionOf } from "../bundle";
import type { Finding } from "../support/findings";
import { lazyRequire } from "../support/lazy";
import { didYouMean, nearestIdentifier } from "../support/wording";
import { prefixesOf, topLevelOf } from "./dottedNames";
import { MAIN } from "./outline";

interface Tables {
  /** The first and the last minor version of Python 3 that the tables cover. */
  versions: [number, number];
  /**
   * The minor versions that have a name, such as "9-13". It lists every top-level module of the standard library, but a
   * name inside a module only if some versions lack it.
   */
  standard: Record<string, string>;
  sparkVersion: string;
  /** The public names of each of PySpark's modules, separated by spaces. */
  pyspark: Record<string, string>;
}

const SPARK_MODULES = ["pyspark", "py4j"];

const loadTables = lazyRequire<Tables>(module, "./tables.json");
const namesByModule = new Map<string, Set<string> | undefined>();

/** Whether Spark, or some version of Python, comes with this top-level module. */
export function isBuiltIn(topLevel: string): boolean {
  if (topLevel === MAIN || SPARK_MODULES.includes(topLevel)) return true;
  return lookUp(loadTables().standard, topLevel) !== undefined;
}

/** The public names of one of PySpark's modules. Undefined for a module that the tables do not list. */
export function sparkNames(module: string): Set<string> | undefined {
  if (!namesByModule.has(module)) {
    const names = lookUp(loadTables().pyspark, module)?.split(" ");
    namesByModule.set(module, names && new Set(names));
  }
  return namesByModule.get(module);
}

export function sparkVersion(): string {
  return loadTables().sparkVersion;
}

/** The finding for a built-in module, or a name inside one, that this Python or the tables' Spark does not have. */
export function checkAvailable(name: string, python: string): Finding | undefined {
  return topLevelOf(name) === "pyspark" ? checkInSpark(name) : checkInStandardLibrary(name, python);
}

function checkInStandardLibrary(name: string, python: string): Finding | undefined {
  const { standard, versions } = loadTables();
  // A Python that is newer than the tables is treated as the newest that they cover.
  const minor = Math.min(minorVersionOf(python), versions[1]);
  for (const prefix of prefixesOf(name)) {
    const [first, last] = lookUp(standard, prefix)?.split("-").map(Number) ?? versions;
    if (minor >= first && minor <= last) continue;
    const change = minor < first ? `came with Python 3.${first}` : `went with Python 3.${last + 1}`;
    const otherFix = `Use what ${python} has, or a package that brings it.`;
    const fix = minor < first ? fixForNewerPython(first, otherFix) : otherFix;
    return bundleFinding("needs-other-python", `${prefix} ${change}, and the cluster has ${python}.`, fix);
  }
  return undefined;
}

function checkInSpark(name: string): Finding | undefined {
  const [topLevel, ...members] = name.split(".");
  let module = topLevel;
  for (const member of members) {
    const publicNames = sparkNames(module);
    if (!publicNames || member.startsWith("_") || member === "*") return undefined;
    if (!publicNames.has(member)) {
      const problem = `Spark ${sparkVersion()} has no ${module}.${member}.`;
      // A name that differs by a letter, as power does from lower, is more likely a later Spark's than a slip.
      const sameLetters = [...publicNames].filter((candidate) => lettersOf(candidate) === lettersOf(member));
      const fix = didYouMean(nearestIdentifier(member, sameLetters)) ?? "Write it with what that version has.";
      return bundleFinding("needs-newer-spark", problem, fix);
    }
    module = `${module}.${member}`;
  }
  return undefined;
}

function lettersOf(name: string): string {
  return [...name.toLowerCase().replaceAll("_", "")].sort().join("");
}

/** Ignores inherited keys, because the code may use a name such as `constructor`. */
function lookUp(table: Record<string, string>, name: string): string | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}
