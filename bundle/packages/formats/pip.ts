// Reads pip's requirements format, inlining `-r` and `-c` files. It refuses source code, which would need a build.
// https://pip.pypa.io/en/latest/reference/requirements-file-format/
import { existsSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { ifReadable } from "../../../support/errors";
import { statOf } from "../../../support/files";
import { maskCredentials } from "../../../support/secrets/mask";
import { readText } from "../../../support/textFile";
import { addSourceCode } from "../localWheels";
import {
  joinRequirement,
  type ListName,
  packageName,
  PROVIDED_BY_CLUSTER,
  type ReadRequirements,
  refuseLine,
  requirementsError,
  splitRequirement,
  warnOfUnused,
  withMarkers,
} from "../requirements";
import { packagesOfSparkExtras } from "../spark";

/** Options that are accepted and ignored: only wheels are installed, and the last matters only to pip. */
const IGNORED_OPTIONS = ["--no-binary", "--only-binary", "--prefer-binary", "--use-feature"];

const COMMENT_LINE = /^\s*#.*$/gm;
const TRAILING_COMMENT = /\s#.*/;
/** "-r base.txt" or "--index-url=URL". Captures the option and its value. */
const OPTION = /^(--[\w-]+|-\w)[\s=]*(.*)$/;
/** The space before the second option in "--index-url URL --trusted-host HOST". */
const BETWEEN_OPTIONS = / (?=--(?!hash)[a-z]|-[cfir] )/;
/** A value in single or double quotes. The second group is what is inside them. */
const QUOTED_VALUE = /^(["'])(.*)\1$/;
const HTTP_URL = /^https?:/;

/** ".", "./" or ".[extra]". */
const CURRENT_PROJECT = /^\.\/?(\[.*\])?$/;
/** A version control URL such as "git+https://…", or a source archive such as "a-1.0.tar.gz". "name @" may come first. */
const SOURCE_CODE = /(^|@\s*)((git|hg|svn|bzr)\+|[^\s;]+\.(tar\.gz|tgz|tar\.bz2|zip)([#?\s;]|$))/;
/** "name @ " or "name[extra] @ ". */
const NAME_PREFIX = /[\w.-]+(?:\[.*?\])? ?@ ?/;
/** How a location starts: "file:", ".", "/", "C:\" or "folder/". Anything that leads up to ".whl" counts too. */
const LOCATION_START = /file:|\.|\/|[a-z]:[\\/]|[\w-]+[\\/]|\S+\.whl\b/;
/** The environment marker or the hashes at the end of a requirement. */
const MARKER_OR_HASHES = / ?;.*| --hash.*/;
/** A requirement that names a file or a folder. Captures the name prefix, the location, and the marker or hashes. */
const REQUIREMENT_WITH_LOCATION = new RegExp(
  `^(${NAME_PREFIX.source})?((?:${LOCATION_START.source}).*?)(${MARKER_OR_HASHES.source})?$`,
  "i",
);
/** Captures the path, and the "[extra]" after it if there is one. */
const PATH_AND_EXTRAS = /^(.*?)(\[.*\])?$/;

/** Returns the text of a file that the requirements name, and records that it was read. */
export function readRequirementsText(path: string, into: ReadRequirements, list: ListName): string {
  if (!statOf(path)?.isFile()) {
    throw requirementsError(`needs ${maskCredentials(path)}, which does not exist.`, "Correct the path.");
  }
  into.files.push({ path, list });
  return readText(path).replace(/\r\n?/g, "\n");
}

/** Adds a requirements file, unless it has been added to this list already. */
export function addFile(path: string, into: ReadRequirements, list: ListName): void {
  if (into.files.some((file) => file.path === path && file.list === list)) return;
  addLines(readRequirementsText(path, into, list), dirname(path), into, list);
}

/** Adds the text of a requirements file. Paths in it are relative to `folder`. */
export function addLines(text: string, folder: string, into: ReadRequirements, list: ListName): void {
  for (const line of logicalLines(text)) {
    if (OPTION.test(line)) {
      line.split(BETWEEN_OPTIONS).forEach((option, index) => addOption(option, folder, into, list, index === 0));
    } else {
      addRequirement(line, folder, into, list);
    }
  }
}

/** Joins continued lines, and drops comments, blank lines and repeated spaces. */
function logicalLines(text: string): string[] {
  return text
    .replace(/\r\n?/g, "\n")
    .replace(COMMENT_LINE, "")
    .replaceAll("\\\n", "")
    .split("\n")
    .map((line) => line.replace(TRAILING_COMMENT, "").replace(/\s+/g, " ").trim())
    .filter(Boolean);
}

/** Adds one option with its value, such as "-r base.txt". */
function addOption(text: string, folder: string, into: ReadRequirements, list: ListName, startsLine: boolean): void {
  const [, option, writtenValue] = OPTION.exec(text) ?? [];
  const value = writtenValue.replace(QUOTED_VALUE, "$2");
  const include = (includedList: ListName): void => {
    if (HTTP_URL.test(value)) {
      refuseLine(text, "is not a local file", "Save it beside this one.", into, "packages");
    } else {
      addFile(toLocalPath(value, folder), into, includedList);
    }
  };

  switch (option) {
    case "-e":
    case "--editable":
      return addRequirement(value, folder, into, list);
    case "-r":
    case "--requirement":
      return include(list);
    case "-c":
    case "--constraint":
      return include("constraints");
    case "-f":
    case "--find-links":
      return addFindLinks(value, folder, into);
    case "-i":
    case "--index-url":
      into.indexOptions.push(`--index-url ${value}`);
      return;
    case "--extra-index-url":
    case "--no-index":
      into.indexOptions.push(`${option} ${value}`.trim());
      return;
    case "--pre":
      into.flags.push("--prerelease=allow");
      return;
    case "--trusted-host":
      into.flags.push("--allow-insecure-host", value);
      return;
    case "--require-hashes":
      into.requiresHashes = true;
      return;
    default:
      if (IGNORED_OPTIONS.includes(option)) return;
      if (!startsLine)
        return warnOfUnused(`has ${option}, which is not an option of a requirements file.`, "Remove it.", into);
      refuseLine(text, "is not an option of a requirements file", "Remove it.", into, "packages");
  }
}

/**
 * Adds a page or a folder of wheels. A URL, or a `${VARIABLE}` that may stand for one, can hold a login, and so stays
 * off the command line.
 */
export function addFindLinks(location: string, folder: string, into: ReadRequirements): void {
  if (HTTP_URL.test(location) || location.startsWith("$")) {
    into.indexOptions.push(`--find-links ${location}`);
  } else {
    const path = toLocalPath(location, folder);
    into.wheelPaths.push(path);
    into.flags.push("--find-links", path);
  }
}

/** Adds one package. */
export function addRequirement(line: string, folder: string, into: ReadRequirements, list: ListName): void {
  // The current project is the job itself, which is uploaded as it is.
  if (CURRENT_PROJECT.test(line)) return;
  if (PROVIDED_BY_CLUSTER.includes(packageName(line))) return addSparkRequirement(line, into, list);

  const [, namePrefix, location, markerOrHashes = ""] = REQUIREMENT_WITH_LOCATION.exec(line) ?? [];
  if (SOURCE_CODE.test(line)) return addSourceCode(line, into, list);
  if (location === undefined || HTTP_URL.test(location)) {
    into[list].push(line);
    return;
  }

  const [, writtenPath, extras = ""] = PATH_AND_EXTRAS.exec(location) ?? [];
  // A file URL that was written on another system may not be valid on this one.
  const path = ifReadable(() => toLocalPath(writtenPath, folder)) ?? writtenPath;
  if (resolve(path) === into.jobFolder) return;
  if (!path.endsWith(".whl")) return addSourceCode(line, into, list);
  if (!existsSync(path)) {
    return refuseLine(line, `does not exist. It resolves to ${path}`, "Correct the path.", into, list);
  }
  into.wheelPaths.push(path);

  // The wheel gets an absolute URL, because uv runs in another folder.
  const [nameInFileName] = basename(path).split("-");
  const name = namePrefix?.replace(/ ?@ ?$/, "") ?? nameInFileName;
  // Without a space before it, the semicolon would be read as part of the URL.
  const suffix = markerOrHashes.replace(/^;/, " ;");
  into[list].push(`${name}${extras} @ ${pathToFileURL(path).href}${suffix}`);
}

/** PySpark itself is not installed, but the packages of its extras are. */
function addSparkRequirement(line: string, into: ReadRequirements, list: ListName): void {
  const parts = splitRequirement(line);
  if (parts.name !== "pyspark") return;
  if (!parts.specifier.startsWith("@")) into.sparkRequirement ??= joinRequirement(parts);
  if (list === "constraints") return;
  const extras = packagesOfSparkExtras(parts.extras).map((name) => withMarkers(name, [parts.marker]));
  into.sparkExtras.push(...extras);
}

/** The absolute path for a `file:` URL, or for a path with either kind of slash. */
export function toLocalPath(location: string, folder: string): string {
  if (location.startsWith("file://")) return fileURLToPath(location);
  const path = location.replace(/^file:/, "").replaceAll("\\", "/");
  return resolve(folder, path);
}
