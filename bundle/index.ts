// Turns a job's folder into the files to upload, and reports findings about them.
import type { BundleReporter } from "./checks";
import { chooseFiles, findEntry, type FolderArgs } from "./choose";
import { checkContents, checkPythonEntry, checkStrayLibraries, reportOversizedFiles } from "./contents";
import { launchersAmong } from "./entryModule";
import { type Bundle, layOut } from "./layout";
import { type ShippedPythonArgs, withShippedPython } from "./shippedPython";
import { checkUnneededFiles } from "./unneededFiles";
import { checkSecrets } from "./uploadedSecrets";
import { checkWheels } from "./wheels";

export { BUNDLE_CHECKS } from "./checks";
export { DEPENDENCY_FOLDERS, type DependencyFolder, resolveLocal, fixFolderCase } from "./choose";
export type { Candidate, JobNeeds, Repository } from "./discovery";
export { discovery } from "./discovery/lazy";
export { entryModuleOf, launcherName } from "./entryModule";
export { exactPattern } from "./gitignore";
export { ASSEMBLER_REQUIREMENTS, ensureInterpreter } from "./interpreter";
export { checkJars, findMainClass } from "./jvm";
export type { Runtime } from "./runtime";
export {
  blobName,
  type Bundle,
  contentHash,
  INTERPRETER_ARCHIVE,
  MODULES_ZIP,
  PACKAGES_ZIP,
  REFUSED_BY_LIVY,
  UNSAFE_IN_BLOB_NAME,
} from "./layout";
export { checkMavenPackages } from "./maven";
export { packagesIn } from "./packages";
export { ensureUv } from "./packages/uv";
export {
  checkPython,
  GAP,
  type GivenInputs,
  parseAhead,
  type PythonJob,
  type ShippedCode,
  shippedCodeOf,
  unshippedModules,
} from "./python";
export { type Interpreter, INTERPRETERS, minorVersionOf, NEWEST_INTERPRETER } from "./pythonVersions";
export { members } from "./zip";

/** A job's folder, and the files that must be in it. Paths inside the folder must have been through `fixFolderCase`. */
export interface BundleRequest extends FolderArgs {
  /** The job's entry file. */
  entry: string;
  /** The entry files of all the jobs that share this upload. Default: only this job's. */
  entries?: string[];
  /** Files and folders that the job reads from storage. */
  jobUriPaths?: string[];
  /** The entry files of other jobs in this local folder. */
  otherEntries?: string[];
  /** The packages and the interpreter to ship. Default: none. */
  python?: ShippedPythonArgs;
}

/** Lists a job's files, lays them out as blobs, and checks them. Returns `undefined` only after reporting an error. */
export function bundleJob(request: BundleRequest, reporter: BundleReporter): Bundle | undefined {
  const { entries = [request.entry], jobUriPaths = [], otherEntries = [] } = request;
  const pathReporter = reporter.at("path");
  const entryReporter = reporter.at("entryFilePath");
  try {
    const listing = chooseFiles(request, reporter);
    if (!listing) return undefined;
    const hasOversizedFile = reportOversizedFiles(listing.files, pathReporter);
    if (hasOversizedFile) return undefined;

    const jobFiles = [...listing.files, ...launchersAmong(entries, listing.files)];
    const entry = findEntry(request.entry, { ...listing, files: jobFiles }, request.path, entryReporter);
    const { files, ...packages } = withShippedPython(jobFiles, request.python, request.path, reporter);
    const bundle = { ...layOut(files, entries, jobUriPaths, pathReporter), ...packages };
    checkContents(bundle, entry, pathReporter);
    checkWheels(bundle, pathReporter);
    checkUnneededFiles(bundle, [...entries, ...otherEntries, ...jobUriPaths], listing.ignoredPaths, pathReporter);
    checkSecrets(bundle, request.exclude ?? [], pathReporter);
    if (!entry) return undefined;

    checkStrayLibraries(bundle, entry, [request.entry, ...otherEntries, ...jobUriPaths], pathReporter);
    if (entry.path.endsWith(".py")) checkPythonEntry(entry, entryReporter);
    return bundle;
  } catch (error) {
    const { syscall, message } = error as NodeJS.ErrnoException;
    if (!syscall) throw error;
    return pathReporter.report("file-unreadable", `cannot be read: ${message}.`, "Check its permissions.");
  }
}
