// Chooses what to leave out of the upload of a repository.
import { runsUnreadCode } from "../../../analysis";
import {
  dependencyFolder,
  describeSecret,
  exactPattern,
  Exclusions,
  findMember,
  fixFolderCase,
  ZIP_EXTENSION,
} from "../../../bundle";
import { ifReadable } from "../../../support/errors";
import { foldersAbove } from "../../../support/files";
import type { JobNeeds } from "./needs";
import { NON_JOB_PATTERNS, type Repository } from "./repository";

/** The `exclude` for jobs that upload the repository with `useGitignore`. */
export function chooseExclusions(repository: Repository, jobs: JobNeeds[]): string[] {
  const codePaths = jobs.flatMap(({ code }) => code.paths);
  const listedPaths = jobs.flatMap(({ files, pyFiles, jars }) => [...files, ...pyFiles, ...jars]);
  const unusedPaths = unusedTopLevelPaths(repository, jobs, codePaths).filter((path) => !listedPaths.includes(path));

  const patterns: string[] = [];
  let remaining = repository.files.map(({ path }) => path);
  for (const pattern of [...unusedPaths.map(exactPattern), ...NON_JOB_PATTERNS]) {
    const isExcluded = matcherFor(pattern);
    if (codePaths.some(isExcluded) || !remaining.some(isExcluded)) continue;
    patterns.push(pattern);
    remaining = remaining.filter((path) => !isExcluded(path));
  }
  return [...patterns, ...negationsFor(repository, codePaths)];
}

function matcherFor(pattern: string): (path: string) => boolean {
  const exclusions = new Exclusions([pattern]);
  return (path) => exclusions.excludes(path, "");
}

/**
 * What is at the top and of no use to the jobs: folders with none of their code, files with credentials, and libraries
 * such as a zip of the repository's own modules. On the cluster a job can open only what is in the dependency folders.
 */
function unusedTopLevelPaths(repository: Repository, jobs: JobNeeds[], codePaths: string[]): string[] {
  const mayImportAnyModule = jobs.some(({ code }) => runsUnreadCode(code.importPath, code.reachability.possibly));
  const modulePaths = mayImportAnyModule ? repository.jobFiles.map(({ path }) => path).filter(isModule) : [];
  // The data that the code names stays, so that jobUri() can lead to it.
  const dataPaths = jobs.flatMap(({ namedPaths }) => namedPaths).map((path) => `${path}/`);
  const usedFolders = new Set([...codePaths, ...modulePaths, ...dataPaths].map(topLevelPathOf));

  const unused = repository.files.filter(({ path, source }) => {
    if (dependencyFolder(fixFolderCase(path))) return false;
    if (path.includes("/")) return !usedFolders.has(topLevelPathOf(path));
    if (!isModule(path) && describeSecret({ path, source })) return true;
    const isLibrary = (name: string): boolean => isModule(name) || name.endsWith(".class");
    return ZIP_EXTENSION.test(path) && ifReadable(() => findMember(source, isLibrary)) !== undefined;
  });
  return [...new Set(unused.map(({ path }) => topLevelPathOf(path)))];
}

/** Patterns that bring back the modules that the jobs import and that Git ignores, with the folders above them. */
function negationsFor(repository: Repository, codePaths: string[]): string[] {
  const keptPaths = repository.files.map(({ path }) => path);
  const ignored = codePaths.filter((path) => !keptPaths.includes(path));
  const isIgnoredFolder = (folder: string): boolean => !keptPaths.some((path) => path.startsWith(folder));
  const paths = ignored.flatMap((path) => [...foldersAbove(path).filter(isIgnoredFolder).reverse(), path]);
  return [...new Set(paths)].map((path) => `!${exactPattern(path)}`);
}

function isModule(path: string): boolean {
  return path.endsWith(".py");
}

/** "a/" for "a/b/c.py", and "a.py" for itself. */
function topLevelPathOf(path: string): string {
  return foldersAbove(path).at(-2) ?? path;
}
