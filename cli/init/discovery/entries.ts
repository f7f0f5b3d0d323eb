// Finds the Python programs in a repository that could be a job.
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import {
  hasEntryPoint,
  importedNames,
  isBuiltIn,
  MAIN,
  type Outline,
  outlineOf,
  runsUnreadCode,
  startsSpark,
  topLevelOf,
  unshippedImports,
  wellKnownPackageOf,
} from "../../../analysis";
import { entryModuleOf, isImported, launcherName, type LocalFile } from "../../../bundle";
import { foldersAbove } from "../../../support/files";
import { followJob } from "./code";
import { consoleScripts } from "./metadata";
import type { Repository } from "./repository";

/** Such as "main.py" or "app/__main__.py". */
const MAIN_FILE = /(^|\/)(__)?main(__)?\.py$/;
/** A name that a script's top level uses when it works with Spark. */
const SPARK_LIKE_NAME = /getOrCreate|spark|session|^sc$/i;
/** A word in the name of a program that looks after data or tooling, and is seldom the job itself. */
const CHORE_WORD =
  /(^|[^a-z])(admin|bench(mark)?|bootstrap|cleanup|conf(ig)?|context|create|debug|delete|demo|destroy|drop|generate|helpers?|init|maintenance|migrat\w+|purge|reset|seed|session|setup|teardown|tests?|truncate|utils?|vacuum)($|[^a-z])/i;
const IMPORTS_FROM_SRC = /^\s*(from|import) +src\b/m;
const MODULE_NAME = /^[\p{L}_][\p{L}\p{N}_]*(\.[\p{L}\p{N}_]+)*$/u;

/** A program that could be a job. */
export interface Candidate {
  /** What `--entry` takes for it: a file's path, or "module:function". */
  entry: string;
  /** Whether it looks like a chore or a helper. Such a one is never chosen unasked. */
  isDoubtful: boolean;
}

interface Program extends Candidate {
  /** The file that it starts in. */
  path: string;
  /** Whether it is a console script, or says in its code or by its name that it is a program. */
  hasMain: boolean;
  usesSpark: boolean;
  /** Whether it runs code that cannot be read, and that may use Spark. */
  mayUseSpark: boolean;
  importedPaths: string[];
}

/** The likely jobs of a repository, with the doubtful ones last. */
export function findPythonCandidates(repository: Repository): Candidate[] {
  const scripts = consoleScripts(repository).flatMap(
    ({ name, target }) => inspect(repository, target, name, true) ?? [],
  );
  const files = repository.jobFiles.flatMap((file) => inspectFile(repository, file) ?? []);
  const programs = [...scripts, ...files];

  const isHelper = ({ path, hasMain }: Program): boolean =>
    !hasMain && programs.some((other) => other.path !== path && other.importedPaths.includes(path));
  // A console script's own module, or a file that only calls it, is the same job once more.
  const repeatsScript = (file: Program): boolean =>
    scripts.some((script) => script.path === file.path || isWrapperOf(repository, file, script));
  const distinct = [...scripts, ...files.filter((file) => !isHelper(file) && !repeatsScript(file))];

  const sparkPrograms = distinct.filter((program) => program.usesSpark);
  const uncertain = distinct.filter((program) => !program.usesSpark && program.mayUseSpark);
  // Where no program clearly is the job, one that does not seem to use Spark may be.
  const hasClearJob = sparkPrograms.some((program) => !program.isDoubtful);
  const others = hasClearJob ? uncertain.filter(({ path }) => MAIN_FILE.test(path)) : distinct;
  const candidates = [...new Set([...sparkPrograms, ...others])].map(({ entry, isDoubtful, usesSpark, path }) => ({
    entry,
    isDoubtful: isDoubtful || (!usesSpark && !MAIN_FILE.test(path)),
  }));
  return candidates.sort((a, b) => Number(a.isDoubtful) - Number(b.isDoubtful));
}

function inspectFile(repository: Repository, { path, source }: LocalFile): Program | undefined {
  if (!path.endsWith(".py") || path.endsWith("__init__.py")) return undefined;
  const outline = outlineOf(readFileSync(source), undefined);
  const hasMain = MAIN_FILE.test(path) || outline.blocks.some(({ requiredNames }) => requiredNames.includes(MAIN));
  if (!hasMain && !worksAtTopLevel(outline)) return undefined;

  const program = inspect(repository, path, posix.basename(path, ".py"), hasMain);
  const mayBeHelper = !hasMain && isImported(path, repository.jobFiles);
  return program && { ...program, isDoubtful: program.isDoubtful || mayBeHelper };
}

/** Whether a file with no main block does a job's work as it is imported: it uses Spark, or calls its own function. */
function worksAtTopLevel({ blocks: [topLevel, ...functions] }: Outline): boolean {
  if (!topLevel || topLevel.calls.length === 0) return false;
  const callsOwnFunction = functions.some(({ requiredNames }) => topLevel.calls.includes(requiredNames[0]));
  return callsOwnFunction || topLevel.usedNames.some((name) => SPARK_LIKE_NAME.test(name));
}

function inspect(repository: Repository, entry: string, name: string, hasMain: boolean): Program | undefined {
  const { importPath, reachability, paths } = followJob(repository, entryFor(repository, entry));
  const path = importPath.entry.file?.displayPath ?? "";
  if (!repository.has(path)) return undefined;
  // A project's metadata may name a function that is long gone.
  if (!hasEntryPoint(importPath)) return undefined;

  const code = reachability.possibly;
  const importsPyspark = importedNames(importPath, code).some((module) => topLevelOf(module) === "pyspark");
  const importsUnknownPackage = unshippedImports(importPath, code).some((module) => !wellKnownPackageOf(module));
  return {
    entry,
    path,
    hasMain,
    isDoubtful: CHORE_WORD.test(name) || CHORE_WORD.test(posix.basename(posix.dirname(path))),
    usesSpark: startsSpark(code) || importsPyspark,
    mayUseSpark: runsUnreadCode(importPath, code) || importsUnknownPackage,
    importedPaths: paths,
  };
}

/** Whether a file defines nothing, and imports a console script's module. */
function isWrapperOf(repository: Repository, file: Program, script: Program): boolean {
  const { blocks } = outlineOf(Buffer.from(repository.read(file.path)), undefined);
  const functionName = script.entry.split(/[:.]/).at(-1) ?? "";
  const callsScript = blocks.some(({ calls }) => calls.includes(functionName));
  return callsScript && file.importedPaths.includes(script.path) && !blocks.some((block) => block.isFunction);
}

/**
 * The entry file for what `--entry` names. That is a launcher for a module or a function, and for a file that works only
 * as a part of its package.
 */
export function entryFor(repository: Repository, entry: string): string {
  if (!entry.endsWith(".py")) return launcherName(entry);
  if (!needsItsPackage(repository, entry)) return entry;
  const module = entry.slice(importRootFor(repository, entry).length, -".py".length).replaceAll("/", ".");
  const launcher = launcherName(module.replace(/\.__main__$/, ""));
  return MODULE_NAME.test(module) && entryModuleOf(launcher) ? launcher : entry;
}

function needsItsPackage(repository: Repository, path: string): boolean {
  const [folder] = foldersAbove(path);
  if (folder === "") return false;
  const imports = outlineOf(Buffer.from(repository.read(path)), undefined)
    .blocks.flatMap(({ facts }) => facts)
    .flatMap((fact) => (fact.kind === "import" ? [fact.module] : []));
  if (imports.some((module) => module.startsWith("."))) return true;

  // Run as a file, it has its own folder on the Python path. Some code relies on that, and some is broken by it.
  const neighbours = repository.allFiles
    .filter((file) => file.path.startsWith(folder) && file.path.endsWith(".py") && file.path !== path)
    .map((file) => file.path.slice(folder.length).split(/[/.]/)[0]);
  const isLibraryName = (name: string): boolean =>
    name !== MAIN && (isBuiltIn(name) || isListedPackage(repository, name));
  const importsNeighbour = imports.map(topLevelOf).some((name) => neighbours.includes(name) && !isLibraryName(name));
  if (importsNeighbour) return false;
  if (path.endsWith("/__main__.py")) return true;
  if (!repository.has(`${folder}__init__.py`)) return false;
  // As a module it is in a zip, from where it cannot open the files beside it.
  const importsOwnPackage = imports.map(topLevelOf).some((name) => folder.split("/").includes(name));
  return (
    [...new Set(neighbours)].some(isLibraryName) || (importsOwnPackage && !repository.read(path).includes("__file__"))
  );
}

/** Whether a module has the name of a widely used package, or of one in the repository's lists of packages. */
function isListedPackage(repository: Repository, module: string): boolean {
  if (wellKnownPackageOf(module)) return true;
  const listing = new RegExp(String.raw`^\s*["']?${module.replace(/\W/g, "_")}(-python)?\s*["'=<>~\[\n]`, "im");
  return repository
    .find(/requirements.*\.txt$|pyproject\.toml$|Pipfile$/)
    .some((file) => listing.test(`${repository.read(file)}\n`));
}

/** The folder above the outermost package that holds a file. */
function importRootFor(repository: Repository, path: string): string {
  const folders = foldersAbove(path);
  const isSrcAPackage = repository.jobFiles.some(
    (file) => file.path.endsWith(".py") && IMPORTS_FROM_SRC.test(repository.read(file.path)),
  );
  const sourceFolder = folders.slice(1).find((folder) => posix.basename(folder) === "src");
  if (sourceFolder !== undefined && !isSrcAPackage) return sourceFolder;
  const outermostPackage = folders.findLastIndex((folder) => folder !== "" && repository.has(`${folder}__init__.py`));
  return outermostPackage < 0 ? "" : folders[outermostPackage + 1];
}
