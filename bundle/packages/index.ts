// Turns a job's Python requirements into one archive of installed wheels for the cluster.
import { realpathSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { cachedSync, cacheKey } from "../../support/cache";
import { UserError } from "../../support/errors";
import { type Finding, FindingError } from "../../support/findings";
import { lazyRequire } from "../../support/lazy";
import { readText } from "../../support/textFile";
import { pluralize } from "../../support/wording";
import { bundleFinding, type BundleReporter, IGNORE_FINDINGS } from "../checks";
import { MAX_FILE_SIZE } from "../files/contents";
import { members } from "../files/zip";
import { explainInstallError } from "./explain";
import { installInto, type WheelTarget } from "./installer";
import { hashLocalWheels } from "./localWheels";
import { checkPins, findNamesakes, resolvePinsWithCache } from "./pins";
import { fullVersionOf } from "./pythonVersions";
import { readRequirements, type RequirementsArgs } from "./read";
import {
  emptyRequirements,
  HASH_OPTION,
  packageName,
  type ReadRequirements,
  splitRequirement,
  withoutUrlCredentials,
} from "./requirements";
import { versionsThatSuitSpark } from "./spark";
import { InstallError } from "./uvErrors";

// A job with no packages does not load this, or the library that it imports.
const archiveWriter = lazyRequire<typeof import("./archive")>(module, "./archive");

/** Part of each archive's cache key. Raise it when a change makes the same wheels give an archive of other bytes. */
const ARCHIVE_FORMAT = 1;
/**
 * The cluster, as a value of uv's `--python-platform`. HDInsight 5.1 runs Ubuntu 18.04, whose glibc is 2.27.
 * https://github.com/MicrosoftDocs/azure-docs/blob/00633bfa28b6bdb807a75da1065fea6118b99e2a/articles/hdinsight/hdinsight-component-versioning.md
 */
const CLUSTER_PLATFORM = "x86_64-manylinux_2_17";
const ARCHIVE_NAME = "packages.zip";
/** Captures the name and the version in "numpy-1.24.4.dist-info/METADATA". */
const METADATA_PATH = /^([^/]+)-([^/-]+)\.dist-info\/METADATA$/;
/** A file URL up to its last slash. That part depends on where the project is checked out. */
const FILE_URL_FOLDER = /file:.*\//;

export interface PackageArgs extends RequirementsArgs {
  /** The version of the Python that runs the job, with or without its patch number. */
  targetVersion: string;
  /** The import names of the packages that the cluster has already. */
  provided?: string[];
  /** Whether the job's folder has a file of the archive's name, so that none must be built unless it is asked for. */
  hasOwnArchive?: boolean;
  /** Whether the wheels must load on this machine, and not on the cluster. */
  localWheels?: boolean;
}

/** What came of a job's requirements. */
export interface BuiltPackages {
  /** Where the archive is on disk. There is none if there is nothing to install, or after an error. */
  archive?: string;
  pins: string[];
  /** The requirements that an environment marker leaves out on the cluster. */
  leftOut: string[];
  /** The real paths of the requirements files that may hold the login of an index. They must not be uploaded. */
  secretFiles: string[];
}

/** Reads and resolves a job's requirements, and builds their archive. */
export function buildPackages(args: PackageArgs, jobFolder: string, pythonReporter: BundleReporter): BuiltPackages {
  const reporter = pythonReporter.at(args.requirementsFile ? "requirementsFile" : "requirements");
  const target = wheelTarget(args.targetVersion, args.localWheels);
  const requirements = { ...emptyRequirements(jobFolder), python: target.python };
  let built: Omit<BuiltPackages, "secretFiles"> = { pins: [], leftOut: [] };
  try {
    readRequirements(args, requirements);
    for (const warning of requirements.warnings) reporter.add(warning);
    if (!args.hasOwnArchive) addSparkExtras(requirements, args.provided ?? [], target, reporter);
    built = resolveAndInstall(requirements, target, reporter, args.requirementsFile);
  } catch (error) {
    reporter.add(toFinding(error, requirements, target));
  }
  const secretFiles = requirements.files.map(({ path }) => realpathSync(path)).filter(hasUrlCredentials);
  return { ...built, secretFiles };
}

/** The cluster, or else this machine, with this version of Python. */
export function wheelTarget(python: string, isLocal = false): WheelTarget {
  return { python: fullVersionOf(python), platform: isLocal ? undefined : CLUSTER_PLATFORM };
}

/** Lists the packages in an archive. */
export function packagesIn(archive: string): { name: string; version: string }[] {
  return [...members(archive)]
    .map((member) => METADATA_PATH.exec(member.name))
    .filter((match) => match !== null)
    .map(([, name, version]) => ({ name: packageName(name), version }));
}

function hasUrlCredentials(file: string): boolean {
  const text = readText(file);
  return withoutUrlCredentials(text) !== text;
}

/** Adds the packages of PySpark's extras. A job may do without them, so it is no error if they cannot be had. */
function addSparkExtras(
  requirements: ReadRequirements,
  provided: string[],
  target: WheelTarget,
  reporter: BundleReporter,
): void {
  const extras = requirements.sparkExtras.filter((line) => !provided.includes(packageName(line)));
  if (extras.length === 0) return;
  const packages = [...requirements.packages, ...extras];
  const preferences = versionsThatSuitSpark([...packages, ...requirements.constraints]);
  try {
    resolvePinsWithCache(
      { ...requirements, packages, preferences },
      target,
      hashLocalWheels(requirements),
      IGNORE_FINDINGS,
    );
    Object.assign(requirements, { packages, preferences });
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const cause = error instanceof InstallError ? `With them it ${error.problem}` : error.message;
    const problem = `has extras of pyspark whose packages are not shipped. ${cause}`;
    reporter.report("module-not-shipped", problem, "Make those available, or remove the extras.");
  }
}

function resolveAndInstall(
  requirements: ReadRequirements,
  target: WheelTarget,
  reporter: BundleReporter,
  requirementsFile: string | undefined,
): Omit<BuiltPackages, "secretFiles"> {
  const refusedLines = requirements.refusals.filter(({ list }) => list === "packages").map(({ finding }) => finding);
  for (const finding of refusedLines) reporter.add(finding);
  if (requirements.packages.length === 0) return { pins: [], leftOut: [] };

  const localWheelsHash = hashLocalWheels(requirements);
  const pins = resolvePinsWithCache(requirements, target, localWheelsHash, reporter);
  const namesakes = findNamesakes(pins, requirements).filter((finding) => !refusedLines.includes(finding));
  for (const finding of namesakes) reporter.add(finding);
  checkPins(pins, requirements, reporter, requirementsFile);

  const pinnedNames = pins.map(packageName);
  const leftOut = requirements.packages.filter(
    (line) => splitRequirement(line).marker && !pinnedNames.includes(packageName(line)),
  );
  const canInstall = pins.length > 0 && refusedLines.length === 0 && namesakes.length === 0;
  return {
    pins,
    leftOut,
    archive: canInstall ? ensureArchive(requirements, pins, target, localWheelsHash) : undefined,
  };
}

function toFinding(error: unknown, requirements: ReadRequirements, target: WheelTarget): Finding {
  if (error instanceof InstallError) return explainInstallError(error, requirements, target);
  if (error instanceof FindingError) return error.finding;
  if (error instanceof UserError) return bundleFinding("requirements-unmet", error.message);
  throw error;
}

/** Returns the path of the archive of these pins, and builds it first if it is not in the cache. */
function ensureArchive(
  requirements: ReadRequirements,
  pins: string[],
  target: WheelTarget,
  localWheelsHash: string,
): string {
  const portablePins = pins.map((pin) => pin.replace(FILE_URL_FOLDER, ""));
  const hashes = [...requirements.packages, ...requirements.constraints].flatMap(
    (line) => line.match(HASH_OPTION) ?? [],
  );
  // Two indexes may have different packages of the same name and version.
  const { indexOptions, namedIndexes, indexByPackage } = requirements;
  const indexUrls = [...indexOptions, ...namedIndexes.map(({ url }) => url)].map(withoutUrlCredentials);
  const key = cacheKey(ARCHIVE_FORMAT, portablePins, hashes, indexUrls, indexByPackage, target, localWheelsHash);

  const task = `Building ${pluralize(pins.length, "Python package")}`;
  const folder = cachedSync(`packages-${key}`, task, (partialFolder, reportProgress) => {
    const installFolder = join(partialFolder, "installed");
    installInto(installFolder, requirements, pins, target);
    reportProgress("downloaded");
    archiveWriter().writeArchive(installFolder, join(partialFolder, ARCHIVE_NAME));
    rmSync(installFolder, { recursive: true });
  });

  const archive = join(folder, ARCHIVE_NAME);
  if (statSync(archive).size > MAX_FILE_SIZE) {
    throw new FindingError(
      bundleFinding("file-too-large", "comes to over 2 GiB, which is the limit.", "Ship fewer packages."),
    );
  }
  return archive;
}
