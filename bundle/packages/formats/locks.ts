// Takes a lock file's packages as constraints: the version, the hashes and the index of each.
import { addSourceCode, findLocalWheel } from "../localWheels";
import { minorVersionOf } from "../pythonVersions";
import { packageName, type ReadRequirements, withHashes, withMarkers } from "../requirements";
import { bindToIndex, indexAt } from "./indexes";

/** Captures the minor version in the name of a wheel for one CPython, such as "a-1-cp310-cp310-win_amd64.whl". */
const WHEEL_FOR_ONE_PYTHON = /-cp3(\d+)-cp3\w+-/;

/** A package of any kind of lock file. */
export interface LockedPackage {
  name: string;
  version?: string;
  /** The Pythons and the systems that this version is for. */
  marker?: string;
  indexUrl?: string;
  /** The repository or the folder that it is built from, if it has no wheel. */
  sourceCode?: string;
  /** Its files, each by its name or its URL, with a hash such as "sha256:…". */
  files: { name: string; hash?: string }[];
}

/** Adds the packages of the lock file in a folder. The project's indexes must have been added already. */
export function addLockedPackages(packages: LockedPackage[], folder: string, into: ReadRequirements): void {
  const boundByProject = Object.keys(into.indexByPackage);
  for (const { name, version, indexUrl, sourceCode, files, ...locked } of packages) {
    if (sourceCode !== undefined) {
      addSourceCode(`${name} @ ${sourceCode}`, into, "constraints");
      continue;
    }

    // A lock file may hold several versions of a package, each for certain Pythons or systems.
    const isOnlyVersion = packages.filter((other) => other.name === name).length === 1;
    const marker = isOnlyVersion ? undefined : locked.marker;
    if (!version || (!isOnlyVersion && !marker)) continue;

    const index = indexUrl && indexAt(indexUrl, folder, into);
    if (index && !boundByProject.includes(packageName(name))) bindToIndex(name, { index, marker }, into, "constraints");

    const wheels = files.filter((file) => file.name.endsWith(".whl"));
    // A wheel that the user has built from the locked source code has a hash of its own.
    const isLockedWheelUsed = coversPython(wheels, into.python) && !findLocalWheel(name, into);
    const hashes = isLockedWheelUsed ? wheels.map(({ hash }) => hash) : [];
    into.constraints.push(withHashes(withMarkers(`${name}==${version}`, [marker]), hashes));
  }
}

/** uv locks only the wheels of the Pythons that a project allows. For any other Python it has no hash to hold to. */
function coversPython(wheels: LockedPackage["files"], python: string | undefined): boolean {
  const minors = wheels.flatMap(({ name }) => WHEEL_FOR_ONE_PYTHON.exec(name)?.[1] ?? []);
  return minors.length === 0 || (python !== undefined && minors.includes(String(minorVersionOf(python))));
}
