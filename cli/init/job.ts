// Chooses the jobs of a repository, from the flags, the code and the user's answers.
import { join, relative, resolve } from "node:path";
import { UserError } from "../../support/errors";
import { statOf } from "../../support/files";
import { ask, choose } from "../prompt";
import { type Candidate, findPythonCandidates } from "./discovery/entries";
import { findBuild, findEntryJars, mainClassesOf } from "./discovery/jvm";
import type { Repository } from "./discovery/repository";

/** What a repository has before it has any code: dotfiles, a README and a licence. */
const BOILERPLATE_FILE = /^(\.|readme|licen[sc]e)/i;
/** "shop.daily" or "shop.daily:main", and not the path of a file. */
const MODULE_OR_FUNCTION = /^[\p{L}\p{N}_.]+(:[\p{L}\p{N}_.]+)?(?<!\.py|\.jar|\.ipynb)$/iu;

/** The flags of `init` that describe the jobs. What they leave out is detected, or asked for. */
export interface JobChoices {
  entry?: string[];
  all?: boolean;
  class?: string;
  /** `false` for `--no-requirements`: the jobs get no Python packages. */
  requirements?: string | false;
}

/**
 * The entries of the jobs: paths in the repository, or names of modules and functions. There are none if the repository
 * has no code yet.
 */
export async function chooseEntries(repository: Repository, choices: JobChoices, notes: string[]): Promise<string[]> {
  if (choices.entry) {
    const toEntry = (entry: string): string =>
      MODULE_OR_FUNCTION.test(entry) ? entry : resolveFileFlag(repository.root, "entry", entry);
    return [...new Set(choices.entry.map(toEntry))];
  }

  const candidates = findCandidates(repository);
  if (candidates.length === 0) {
    if (repository.allFiles.every(({ path }) => BOILERPLATE_FILE.test(path))) return [];
    throw noJobError(repository);
  }

  const entries = candidates.map(({ entry }) => entry);
  const likely = candidates.filter(({ isDoubtful }) => !isDoubtful).map(({ entry }) => entry);
  if (choices.all && likely.length > 0) {
    const leftOut = entries.filter((entry) => !likely.includes(entry));
    if (leftOut.length > 0)
      notes.push(`These look like maintenance scripts or helpers, and are left out: ${leftOut.join(", ")}.`);
    return likely;
  }
  if (entries.length === 1 && likely.length === 1) return likely;
  const otherWay = likely.length > 1 ? "Repeat it for several jobs, or give --all." : undefined;
  return [await ask("entry", "Which is the job?", entries, otherWay)];
}

function findCandidates(repository: Repository): Candidate[] {
  const programs = findPythonCandidates(repository);
  const hasPythonJob = programs.some(({ isDoubtful }) => !isDoubtful);
  // Beside Python code, a jar that no build made is a library, such as a JDBC driver.
  const jars = findEntryJars(repository).filter(({ isBuilt }) => isBuilt || !hasPythonJob);
  // A JVM project that is not built yet often has a few Python scripts for its chores.
  if (jars.length === 0 && !hasPythonJob && findBuild(repository)) return [];
  const otherPrograms = jars.length > 0 && !hasPythonJob ? [] : programs;
  return [...jars.map(({ path }) => ({ entry: path, isDoubtful: false })), ...otherPrograms];
}

/** Says why a repository with code in it has no job, and what to do next. */
function noJobError(repository: Repository): UserError {
  const build = findBuild(repository);
  if (build) {
    const place = build.folder ? ` in ${build.folder}` : "";
    return new UserError(
      `There is no built jar with a main class. Build it first (${build.command}${place}), or name it with --entry.`,
    );
  }
  const [notebook] = repository.find(/\.ipynb$/);
  if (notebook) {
    return new UserError(
      "The code here is in notebooks, and Data Factory runs only a .py file or a jar on HDInsight. " +
        `Turn one into a script with jupyter nbconvert --to script --output-dir . ${JSON.stringify(notebook)}, and run init again.`,
    );
  }
  return new UserError("No Python program and no built jar was found here. Name the file to run with --entry.");
}

/** The class that a jar is to be started with. */
export async function chooseMainClass(repository: Repository, jar: string): Promise<string> {
  const { classes, missing } = mainClassesOf(repository, jar);
  if (!missing) return choose("class", "Which is its main class?", classes);
  const question = `The manifest of ${jar} names the Main-Class ${missing}, which is not in the jar. Which is its main class?`;
  return ask("class", question, classes);
}

/** The path that a flag gives, relative to `root`. Throws unless it is a file inside `root`. */
export function resolveFileFlag(root: string, flag: string, path: string): string {
  const relativePath = relative(root, resolve(root, path)).replaceAll("\\", "/");
  if (!statOf(join(root, relativePath))?.isFile() || relativePath.startsWith("../")) {
    throw new UserError(`--${flag}: ${path} is not a file in ${root}.`);
  }
  return relativePath.normalize("NFC");
}
