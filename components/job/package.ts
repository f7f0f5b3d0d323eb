import { type Place, quote } from "../checks/place";
import { didYouMean, nearest } from "../checks/suggest";
import type { ClusterPlan } from "../cluster/check";
import { HDINSIGHT } from "../cluster/facts";
import { isPending, known } from "../inputs";
import { mapValues } from "../records";
import { hasMarker } from "../text/markers";
import { className, type Job, jobTexts, jobUriTargets } from "./check";
import { fingerprint } from "./folder/bytes";
import { collect, dependencyFolder, type FolderArgs, resolveLocal, respell } from "./folder/collect";
import { checkContents, checkPythonEntry, checkStrayLibraries, hasOversizedFile } from "./folder/contents";
import { checkScalaVersion, findMainClass } from "./folder/jvm";
import { blobName, layOut, MODULES_ZIP, type Package } from "./folder/layout";
import type { Listing, LocalFile } from "./folder/walk";
import { normalizePath } from "./paths";
import { sparkSettings } from "./settings";

const MORE_JARS = /^spark\.(jars(\.packages)?|driver\.extraClassPath|yarn\.dist\.jars)$/;

/** Reads the folder of each job that has one, and checks the job against what is in it. */
export function packageJobs(jobs: Record<string, Job>, place: Place, cluster: ClusterPlan): Record<string, Job> {
  const folderOf = ({ path }: Job): string | undefined => path && resolveLocal(path);
  const packaged = mapValues(jobs, (job, name) => {
    const { path } = job;
    const entry = known(job.entryFilePath);
    if (path === undefined || entry === undefined) return job;

    const sameFolder = Object.keys(jobs).filter((other) => folderOf(jobs[other]) === folderOf(job));
    const entryOf = (other: string): string => respell(known(jobs[other].entryFilePath) ?? "");
    // Jobs that share one upload each need the other's entry file to be a blob.
    const sharers = sameFolder.filter(
      (other) => other === name || (job.rootPath && jobs[other].rootPath === job.rootPath),
    );
    const addressed = sharers.flatMap((other) => jobTexts(place.at(other)).flatMap(jobUriTargets)).map(localPath);
    const where = place.at(name);
    const needs = { entry: respell(entry), entries: sharers.map(entryOf), addressed, others: sameFolder.map(entryOf) };
    const found = where.once("package", () => readPackage({ ...job, path }, needs, where));
    if (!found) return job;

    checkJobUris(found, where);
    const started = { ...job, package: found, entryFilePath: blobName(respell(entry)) };
    return { ...started, className: checkJvm(started, found, cluster, where) };
  });
  checkSharedRoots(packaged, place);
  return packaged;
}

/** The name in storage of what `jobUri(path)` points at. */
export function jobUriBlob(path: string): string {
  const local = localPath(path);
  return hasMarker(local) ? local : blobName(local);
}

/** A hash of everything that a job uploads. */
export function contentHash({ blobs, modules }: Package): string {
  const named = (prefix: string, files: Map<string, LocalFile>): [string, string][] =>
    [...files].map(([name, { source }]) => [prefix + name, source]);
  return fingerprint([...named("", blobs), ...named(`${MODULES_ZIP}/`, modules)]);
}

function localPath(path: string): string {
  return respell(normalizePath(path).replace(/^(\.$|\.?\/+)|\/+$/g, ""));
}

interface Needs {
  entry: string;
  /** The entry files of all the jobs that share this upload. */
  entries: string[];
  /** What `jobUri()` points at. */
  addressed: string[];
  /** The entry files of all the jobs in this local folder. */
  others: string[];
}

function readPackage(job: FolderArgs, needs: Needs, place: Place): Package | undefined {
  const folder = place.at("path");
  try {
    const listing = collect(job, place);
    if (!listing || hasOversizedFile(listing.files, folder)) return undefined;
    const entry = findEntry(needs.entry, listing, job.path, place.at("entryFilePath"));
    const found = layOut(listing.files, needs.entries, needs.addressed, folder);
    checkContents(found, entry, folder);
    if (!entry) return undefined;
    checkStrayLibraries(found, entry, [...needs.others, ...needs.addressed], folder);
    if (entry.path.endsWith(".py")) checkPythonEntry(entry, place.at("entryFilePath"));
    return found;
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    return folder.error(`cannot be read: ${(error as Error).message}`);
  }
}

/** Looks in the listing, not on the disk, which may ignore case. */
function findEntry(entry: string, { files, leftOut }: Listing, folder: string, place: Place): LocalFile | undefined {
  const file = files.find(({ path }) => path === entry);
  if (file) return file;

  const excluded = leftOut.find((path) => (path.endsWith("/") ? entry.startsWith(path) : entry === path));
  if (excluded) return place.error(`is excluded. Change exclude, or add ${quote(`!/${excluded}`)} to its end.`);
  const runnable = files.map(({ path }) => path).filter((path) => path.endsWith(entry.slice(-3)));
  const [near] = nearest(entry, runnable);
  if (near?.toLowerCase() === entry.toLowerCase()) {
    return place.error(`is not in ${folder}. Names are case-sensitive on Azure: did you mean ${quote(near)}?`);
  }
  const fix = entry.endsWith(".py") ? "Give the file from that folder." : "Build the jar first.";
  return place.error(`is not in ${folder}. ${didYouMean(near ? [near] : []) ?? fix}`);
}

function checkJobUris({ blobs }: Package, job: Place): void {
  const names = [...blobs.keys()];
  for (const place of jobTexts(job)) {
    for (const target of jobUriTargets(place).map(jobUriBlob)) {
      if (target === "" || hasMarker(target) || names.some((name) => `${name}/`.startsWith(`${target}/`))) continue;
      const hint = `It is ${quote(target)}. ${didYouMean(nearest(target, names)) ?? ""}`;
      place.bare.warn("has a jobUri() to something that the job does not upload. For output, use storageUri().", hint);
    }
  }
}

/** Checks the job's jars, and gives the class to start. */
function checkJvm(job: Job, { blobs }: Package, cluster: ClusterPlan, place: Place): Job["className"] {
  const entry = blobs.get(job.entryFilePath as string) as LocalFile;
  const isJar = ({ path }: LocalFile): boolean => /\.jar$/i.test(path);
  const classpath = [entry, ...[...blobs.values()].filter(({ path }) => dependencyFolder(path) === "jars")].filter(
    isJar,
  );
  const isOnKnownVersion = known(cluster.onDemand?.version) === HDINSIGHT.version;
  if (isOnKnownVersion) {
    for (const { path } of classpath) checkScalaVersion(path, place.at("path").bare);
    for (const item of place.at("packages").children) checkScalaVersion(known(item.value as string) ?? "", item);
  }
  if (!isJar(entry)) return job.className;

  const settings = sparkSettings(job);
  const hasOtherJars = isPending(settings) || Object.keys(settings).some((key) => MORE_JARS.test(key));
  if (place.at("className").given && job.className === undefined) return undefined;
  return place
    .at("className")
    .resolve((where) =>
      findMainClass(
        where.given ? className(where) : undefined,
        { entry, classpath, hasOtherJars, isOnKnownVersion },
        where,
      ),
    );
}

function checkSharedRoots(jobs: Record<string, Job>, place: Place): void {
  const owners = new Map<string, string>();
  const hashOf = (name: string, found: Package): string => place.at(name).once("hash", () => contentHash(found));
  for (const [name, job] of Object.entries(jobs)) {
    const root = known(job.rootPath);
    if (!job.package || root === undefined) continue;
    const owner = owners.get(root) ?? name;
    owners.set(root, owner);
    if (owner === name) continue;

    const [theirs, ours] = [owner, name].map((each) => place.at(each).at("rootPath"));
    if (theirs.deferred || ours.deferred) {
      ours.error(`is also ${theirs.path}. Jobs can share a folder only when it is a plain string: give each its own.`);
    } else if (hashOf(owner, jobs[owner].package as Package) !== hashOf(name, job.package)) {
      ours.error(`is also ${theirs.path}, with other files. Give each job a folder of its own.`);
    }
  }
}
