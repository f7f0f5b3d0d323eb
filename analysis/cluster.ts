// The modules that every cluster has: Python's standard library and PySpark. `npm run tables` writes tables.json from
// real installations of both.
import { minorVersionOf } from "../bundle";
import { lazyRequire } from "../support/lazy";
import { prefixesOf } from "./dottedNames";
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

/** The first part of a dotted name that this Python's standard library lacks, with the minor versions that have it. */
export function findAbsentFromPython(
  dottedName: string,
  python: string,
): { name: string; first: number; last: number } | undefined {
  const { standard, versions } = loadTables();
  // A Python that is newer than the tables is treated as the newest that they cover.
  const minor = Math.min(minorVersionOf(python), versions[1]);
  const parts = prefixesOf(dottedName).map((name) => {
    const [first, last] = lookUp(standard, name)?.split("-").map(Number) ?? versions;
    return { name, first, last };
  });
  return parts.find(({ first, last }) => minor < first || minor > last);
}

/** Ignores inherited keys, because the code may use a name such as `constructor`. */
function lookUp(table: Record<string, string>, name: string): string | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}
