// Reads Poetry's table of a pyproject.toml: https://python-poetry.org/docs/dependency-specification/
import { addSourceCode } from "../localWheels";
import { joinMarkers, type ListName, packageName, type ReadRequirements, withMarkers } from "../requirements";
import { addIndex, bindToIndex } from "./indexes";
import { addRequirement } from "./pip";
import { listOf, oneOrMany, table, tableOf, text, textOr } from "./shapes";
import { toList } from "./toml";

/** One comparison of a constraint, such as "^1.2" or ">= 1.2". Captures the operator and the version. */
const COMPARISON = /(\^|~=?|[<>]=?|[!=]=|=)?\s*v?(\d[\w.*+!-]*)/g;
const BETWEEN_ALTERNATIVES = /\|\|?/;

interface DetailedDependency {
  version?: string;
  extras?: string[];
  optional?: boolean;
  python?: string;
  platform?: string;
  markers?: string;
  source?: string;
  url?: string;
  path?: string;
  file?: string;
  git?: string;
}

type Dependencies = Record<string, string | DetailedDependency | DetailedDependency[]>;

export interface PoetryTable {
  dependencies?: Dependencies;
  group?: Record<string, { dependencies?: Dependencies }>;
  source?: { name: string; url?: string; priority?: string; default?: boolean; secondary?: boolean }[];
}

const DEPENDENCY = oneOrMany(
  textOr(table({ version: text, extras: listOf(text), python: text, source: text, url: text, path: text, file: text })),
);
const DEPENDENCIES = tableOf((value, key, name) => (name === "python" ? undefined : DEPENDENCY(value, key)));
export const POETRY_TABLE = table({
  dependencies: DEPENDENCIES,
  group: table({ main: table({ dependencies: DEPENDENCIES }) }),
  source: listOf(table({ name: text, url: text, priority: text })),
});

/** Where a project's table is, and what else the project has. */
interface PoetryProject {
  folder: string;
  /** Whether `[project]` lists the dependencies, as Poetry 2 allows. The table then only adds to those. */
  hasStandardList: boolean;
  isLocked: boolean;
}

/** Adds the indexes and the main dependencies of Poetry's table. */
export function addPoetryTable(
  poetry: PoetryTable,
  project: PoetryProject,
  into: ReadRequirements,
  list: ListName,
): void {
  addSources(poetry, project, into);

  const dependencies = { ...poetry.dependencies, ...poetry.group?.main?.dependencies };
  for (const [name, value] of Object.entries(dependencies)) {
    if (name === "python") continue;
    const alternatives = toList(typeof value === "string" ? { version: value } : value);
    for (const dependency of alternatives) {
      const isInstalled = !project.hasStandardList && !dependency.optional;
      const isListed = into[list].some((line) => packageName(line) === packageName(name));
      // Where `[project]` has the dependency, a Git repository or a wheel in the table takes the place of its index.
      const replacesListed = isListed && locationOf(dependency) !== undefined;
      addDependency(name, dependency, project, into, isInstalled || replacesListed ? list : "constraints");
    }
  }
}

/**
 * Primary sources are searched first, and turn PyPI off unless the project uses that too. A supplemental source is
 * searched before PyPI here, and after it in Poetry. That matters only for a package that both have, and then the
 * private one is the safer choice. https://python-poetry.org/docs/repositories/#project-configuration
 */
function addSources(poetry: PoetryTable, { folder, isLocked }: PoetryProject, into: ReadRequirements): void {
  const sources = (poetry.source ?? []).map((source) => {
    const priority = source.priority?.toLowerCase() ?? (source.secondary ? "supplemental" : "primary");
    return { ...source, isPrimary: ["primary", "default"].includes(priority), explicit: priority === "explicit" };
  });
  const ordered = sources.toSorted((a, b) => Number(b.isPrimary) - Number(a.isPrimary));

  const isPypi = (name = ""): boolean => name.toLowerCase() === "pypi";
  const dependencies = Object.values(poetry.dependencies ?? {}).flat();
  // A lock file says where each package comes from, and an older Poetry may have taken some from PyPI.
  const usesPypi =
    isLocked ||
    !sources.some(({ isPrimary }) => isPrimary) ||
    sources.some(({ name, explicit }) => isPypi(name) && !explicit) ||
    dependencies.some((dependency) => typeof dependency === "object" && isPypi(dependency.source));
  // uv searches its default index last.
  const lastResort = usesPypi ? undefined : ordered.findLast(({ explicit }) => !explicit);
  for (const source of ordered) addIndex({ ...source, default: source === lastResort }, folder, into);
}

function addDependency(
  name: string,
  dependency: DetailedDependency,
  { folder, isLocked }: PoetryProject,
  into: ReadRequirements,
  list: ListName,
): void {
  const { version = "*", extras = [], python, platform, markers, source, git } = dependency;
  if (git) return addSourceCode(`${name} @ ${git}`, into, list);
  const conditions = [markers, python && toPythonMarker(python), platform && `sys_platform == "${platform}"`];
  const marker = joinMarkers(conditions, "and");
  if (source) bindToIndex(name, { index: source, marker: marker || undefined }, into, list);

  const location = locationOf(dependency);
  const nameAndExtras = extras.length > 0 ? `${name}[${extras.join(",")}]` : name;
  const requirement = nameAndExtras + (location ? ` @ ${location}` : toSpecifier(version, isLocked));
  addRequirement(withMarkers(requirement, [marker]), folder, into, list);
}

function locationOf({ url, path, file, git }: DetailedDependency): string | undefined {
  const localPath = path ?? file;
  return url ?? git ?? (localPath && `file:${localPath}`);
}

/** pip's format has no "or". So of several alternatives the lock file decides, or else the last is taken. */
function toSpecifier(constraint: string, isLocked: boolean): string {
  const alternatives = toComparisons(constraint);
  if (alternatives.length > 1 && isLocked) return "";
  return alternatives[alternatives.length - 1].map((comparison) => comparison.join("")).join(",");
}

function toPythonMarker(constraint: string): string {
  const alternatives = toComparisons(constraint).map((comparisons) => {
    const markers = comparisons.map(([operator, version]) => {
      const variable = version.split(".").length > 2 ? "python_full_version" : "python_version";
      return `${variable} ${operator} "${version}"`;
    });
    return markers.join(" and ");
  });
  return joinMarkers(alternatives, "or");
}

/** The alternatives of a constraint, each as standard comparisons: "^1.2" is ">= 1.2" and "< 2". */
function toComparisons(constraint: string): [operator: string, version: string][][] {
  return constraint.split(BETWEEN_ALTERNATIVES).map((alternative) =>
    [...alternative.matchAll(COMPARISON)].flatMap(([, operator = "=", version]): [string, string][] => {
      if (operator !== "^" && operator !== "~") return [[operator === "=" ? "==" : operator, version]];
      const lowest = version.replace(/\.\*$/, "");
      return [
        [">=", lowest],
        ["<", upperBound(operator, lowest)],
      ];
    }),
  );
}

/** "^" allows no change to the first number that is not 0. "~" allows none to the first two numbers. */
function upperBound(operator: "^" | "~", version: string): string {
  const numbers = (/^[\d.]*\d/.exec(version)?.[0] ?? "0").split(".").map(Number);
  const lastIndex = numbers.length - 1;
  const firstNonZero = numbers.findIndex((number) => number > 0);
  const caretIndex = firstNonZero < 0 ? lastIndex : firstNonZero;
  const index = operator === "^" ? caretIndex : Math.min(1, lastIndex);
  return [...numbers.slice(0, index), numbers[index] + 1].join(".");
}
