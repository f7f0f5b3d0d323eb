// What a job's requirements say, whichever kind of file they came from.
import { type Finding, FindingError } from "../../support/findings";
import { maskCredentials } from "../../support/secrets/mask";
import { quote } from "../../support/wording";
import { bundleFinding } from "../checks";

/** Packages that are never shipped, because the cluster has its own. */
export const PROVIDED_BY_CLUSTER = ["pyspark", "py4j"];

/** "--hash=sha256:…" or "--hash sha256:…", with the space before it. */
export const HASH_OPTION = / ?--hash[= ]\S+/g;
/** Captures the extras of "a[x,y] >=1 ; os_name == 'nt'", then its versions or its URL, then its environment marker. */
const REQUIREMENT_PARTS = /^[\w.-]* ?(\[.*?\])? ?(@ ?\S+|[^;]*) ?(?:;(.*))?$/;
/** "==1.0" or "===1.0", but not "==1.*". Captures the version. */
const EXACT_SPECIFIER = /^===?([^*,]+)$/;
/** The "user:password@" of a URL. */
const URL_LOGIN = /(?<=:\/\/)[^/\s]*@/g;
/** A URL with a query, from its "://" on. Captures the part before the "?". */
const URL_WITH_QUERY = /(:\/\/[^\s?]*)\?[^\s`'")]*/g;

/** What decides which packages are installed. Its JSON is part of a cache key. */
export interface Requirements {
  /** The packages to install, in pip's format. */
  packages: string[];
  /** Limits on versions, which install nothing by themselves. */
  constraints: string[];
  /** Pins that are used where they can be, and dropped where they cannot. */
  preferences: string[];
  /** pip's options that say where packages come from, one on each line. They may hold a login. */
  indexOptions: string[];
  /** The indexes that a project file declares, in the order in which they are searched. */
  namedIndexes: NamedIndex[];
  /** The only indexes that a package may come from, by the package's name. */
  indexByPackage: Record<string, IndexBinding[]>;
  /** Arguments for uv's command line. They must not hold a login. */
  flags: string[];
  /** A uv project's own settings for resolving, which go to uv as they are. */
  uvSettings?: Record<string, unknown>;
}

/** An index, in the terms of uv: https://docs.astral.sh/uv/concepts/indexes/ */
export interface NamedIndex {
  name: string;
  url: string;
  /** Whether it takes the place of PyPI. */
  default?: boolean;
  /** Whether it serves only the packages that name it. */
  explicit?: boolean;
  /** "flat" for a plain folder or page of wheels. */
  format?: string;
}

/** The name of an index, with the environment marker under which a package comes from it. */
export interface IndexBinding {
  index: string;
  marker?: string;
}

/** Requirements, with what was learnt while reading them. */
export interface ReadRequirements extends Requirements {
  /** The job's folder. A requirement that names it stands for the job's own code. */
  jobFolder: string;
  /** The Python that the packages are for, if that is decided. */
  python?: string;
  /** The local wheels, and folders of wheels, that the requirements name. */
  wheelPaths: string[];
  /** The files that were read, each with the list that its packages went to. */
  files: { path: string; list: ListName }[];
  /** The lines that cannot be used. */
  refusals: Refusal[];
  /** What was passed over, though the user may expect it to count. */
  warnings: Finding[];
  /** The first requirement for PySpark, which is not installed. */
  sparkRequirement?: string;
  /** The packages of PySpark's extras. They are not in `packages`. */
  sparkExtras: string[];
  /** Whether `--require-hashes` was given. */
  requiresHashes?: boolean;
}

/** Which list of `Requirements` a file's packages are added to. */
export type ListName = "packages" | "constraints";

/** A line that cannot be used. If it is a constraint, that matters only when its package is needed. */
export interface Refusal {
  /** The name of its package, or "" if it has none. */
  name: string;
  line: string;
  list: ListName;
  finding: Finding;
}

/** The parts of one requirement. Each is "" if the requirement lacks it. */
export interface RequirementParts {
  name: string;
  /** With its brackets: "[socks]". */
  extras: string;
  /** Such as ">=2,<3" or "@URL", with no spaces. */
  specifier: string;
  /** The environment marker, such as `python_version < "3.9"`. */
  marker: string;
}

/** Requirements with nothing in them, for the readers in `formats/` to fill. */
export function emptyRequirements(jobFolder: string): ReadRequirements {
  const lists = { packages: [], constraints: [], preferences: [], indexOptions: [], namedIndexes: [], flags: [] };
  return {
    ...lists,
    indexByPackage: {},
    jobFolder,
    wheelPaths: [],
    files: [],
    refusals: [],
    warnings: [],
    sparkExtras: [],
  };
}

/**
 * The name of the package that a line starts with, in the normalized form in which indexes compare names.
 * https://packaging.python.org/specifications/name-normalization/
 */
export function packageName(line: string): string {
  const name = /^[\w.-]*/.exec(line)?.[0] ?? "";
  return name.toLowerCase().replace(/[-_.]+/g, "-");
}

export function splitRequirement(line: string): RequirementParts {
  const [, extras = "", specifier = "", marker = ""] = REQUIREMENT_PARTS.exec(line.replace(HASH_OPTION, "")) ?? [];
  const plainSpecifier = specifier.replace(/\s/g, "").replace(/^\((.*)\)$/, "$1");
  return { name: packageName(line), extras, specifier: plainSpecifier, marker: marker.trim() };
}

export function joinRequirement({ name, extras, specifier, marker }: RequirementParts): string {
  return withMarkers(name + extras + specifier.replace(/^@/, " @ "), [marker]);
}

/** The one version that a requirement allows, if it allows only one. */
export function exactVersion(line: string): string | undefined {
  return EXACT_SPECIFIER.exec(splitRequirement(line).specifier)?.[1];
}

/** Appends environment markers to a requirement: "name==1.0 ; (first) and (second)". Empty ones are skipped. */
export function withMarkers(requirement: string, markers: (string | undefined)[], operator = "and"): string {
  const condition = joinMarkers(markers, operator);
  return condition ? `${requirement} ; ${condition}` : requirement;
}

export function joinMarkers(markers: (string | undefined)[], operator: string): string {
  const present = markers.filter(Boolean);
  return present.map((marker) => (present.length > 1 ? `(${marker})` : marker)).join(` ${operator} `);
}

/** Appends the hashes that a package's file must match, each in the form "sha256:…". */
export function withHashes(requirement: string, hashes: (string | undefined)[]): string {
  return [requirement, ...hashes.filter(Boolean).map((hash) => `--hash=${hash}`)].join(" ");
}

/** Records a line that cannot be used. `problem` continues a sentence about that line. */
export function refuseLine(line: string, problem: string, fix: string, into: ReadRequirements, list: ListName): void {
  const finding = requirementsError(`has ${quote(maskCredentials(line))}, which ${problem}.`, fix).finding;
  const eggName = /#egg=([\w.-]+)/.exec(line)?.[1];
  into.refusals.push({ name: packageName(eggName ?? line), line, list, finding });
}

/** Records a part of the requirements that is passed over. */
export function warnOfUnused(problem: string, fix: string, into: ReadRequirements): void {
  into.warnings.push(bundleFinding("requirements-partly-used", problem, fix));
}

/** The error for requirements that cannot be read or used. */
export function requirementsError(problem: string, fix: string): FindingError {
  return new FindingError(bundleFinding("requirements-unreadable", problem, fix));
}

/** Removes the login and the query from each URL. Neither identifies a package, and either may be secret. */
export function withoutUrlCredentials(text: string): string {
  return text.replace(URL_LOGIN, "").replace(URL_WITH_QUERY, "$1");
}

/** The indexes that a package is tied to, if any. */
export function bindingsOf(line: string, { indexByPackage }: Requirements): IndexBinding[] {
  const name = packageName(line);
  return Object.hasOwn(indexByPackage, name) ? indexByPackage[name] : [];
}

/** Whether a package comes from an index that serves only the packages that are listed by name. */
export function hasExplicitIndex(name: string, requirements: Requirements): boolean {
  const indexNames = bindingsOf(name, requirements).map(({ index }) => index);
  return requirements.namedIndexes.some((index) => index.explicit && indexNames.includes(index.name));
}

/** Whether two URLs differ at most in their logins and in a slash at the end. */
export function isSameIndex(url: string, otherUrl: string): boolean {
  const [address, otherAddress] = [url, otherUrl].map((text) => withoutUrlCredentials(text).replace(/\/+$/, ""));
  return address === otherAddress;
}
