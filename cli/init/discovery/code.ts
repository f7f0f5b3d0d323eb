// Follows the code of an entry file, as the component would ship it.
import { posix } from "node:path";
import { codeOf, type JobCode, NOTHING_GIVEN } from "../../../analysis";
import { blobName, IGNORE_FINDINGS, launchersAmong, layOut, type LocalFile, MODULE_EXTENSION } from "../../../bundle";
import type { Repository } from "./repository";

/** A job's code, with no packages. */
export interface FollowedJob extends JobCode {
  /** The paths in the repository of the modules that the job may import, and of the one that it starts in. */
  paths: string[];
}

/**
 * @param entryFile A path in the repository, or the name of a launcher.
 * @param pyFiles The paths in the repository that the job lists in `pyFiles`. A folder's has no slash at its end.
 */
export function followJob(repository: Repository, entryFile: string, pyFiles: string[] = []): FollowedJob {
  const ownFiles = repository.allFiles.filter(({ path }) => MODULE_EXTENSION.test(path));
  const extraFiles = pyFiles.flatMap((path) => asPyFiles(path, ownFiles));
  const files = [...ownFiles, ...extraFiles, ...launchersAmong([entryFile], ownFiles)];
  const code = codeOf({
    bundle: layOut(files, [entryFile], [], IGNORE_FINDINGS),
    folder: ".",
    entry: blobName(entryFile),
    clusterMayHave: () => false,
    given: NOTHING_GIVEN,
  });
  const shownPaths = [...code.reachability.possibly.modules].map(({ file }) => file?.displayPath ?? "");
  return { ...code, paths: shownPaths.filter((path) => repository.has(path)) };
}

/** The files at or under a path, as the job's `pyFiles/` would have them. */
function asPyFiles(listedPath: string, files: LocalFile[]): LocalFile[] {
  const parentLength = listedPath.length - posix.basename(listedPath).length;
  return files
    .filter(({ path }) => path === listedPath || path.startsWith(`${listedPath}/`))
    .map(({ path, source }) => ({ path: `pyFiles/${path.slice(parentLength)}`, source }));
}
