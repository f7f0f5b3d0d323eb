// Turns what uv prints when it fails into a finding.
import { FindingError } from "../../support/findings";
import { maskCredentials } from "../../support/secrets/mask";
import { bundleFinding } from "../checks";

const MAX_QUOTED_ERROR_LENGTH = 800;

/** A line of uv's output that is not part of its error. */
const PROGRESS_LINE = /^(warning|Using|Resolved|Downloading)\b.*$/gm;
/** The hashes that uv lists after a mismatch. A lock file has dozens for each package. */
const HASH_LIST = /^\s*(Expected:|Computed:|\w+:[0-9a-f]{32,})$/gm;
/** The labels, tree-drawing characters and heading that uv puts around the causes of an error. */
const ERROR_DECORATION = /^\s*(error|cause|Caused by):|[×│├╰─▶]|No solution found when resolving dependencies:?/gm;
/** uv's hint about `--no-build`. That flag is ours, so the user can do nothing about it. */
const NO_BUILD_HINT = / hint: Wheels are required for \S+ because building from source is disabled[^(]*\([^)]*\)/g;

/** Why uv failed. */
export type Cause = "network" | "login" | "hash" | "otherIndex" | "notFound" | "python" | "noWheel" | "conflict";

/** How to recognise each cause, and what to suggest for it. The first match is used. */
const KNOWN_ERRORS: { cause: Cause; pattern: RegExp; fix: string }[] = [
  {
    cause: "network",
    pattern:
      /error sending request|Failed to fetch|Request failed|network (was|connectivity is) disabled|tcp connect|dns error/i,
    fix: "Check the network and the index; nothing is cached for these requirements.",
  },
  { cause: "login", pattern: /\b40[13] [A-Z]/, fix: "Check the login for the index." },
  {
    cause: "hash",
    pattern: /Hash mismatch/,
    fix: "Check that the package comes from the right index. If it does, lock the requirements again.",
  },
  {
    cause: "otherIndex",
    pattern: /unsafe-best-match/,
    fix:
      "Unlike pip, uv takes a package only from the first index that has it. " +
      "To search all of them, set UV_INDEX_STRATEGY=unsafe-best-match.",
  },
  { cause: "notFound", pattern: /was not found in|there is no version of/, fix: "Check the name and the version." },
  {
    cause: "python",
    pattern: /does not satisfy Python|requires Python/i,
    fix: "Choose a package that supports the cluster's Python.",
  },
  {
    cause: "noWheel",
    pattern: /no (usable )?wheels|building from source is disabled|incompatible with the target/i,
    fix: "Choose a version that has such a wheel, or give a wheel of your own.",
  },
  { cause: "conflict", pattern: /unsatisfiable/, fix: "Change one of the versions." },
];

/** uv could not resolve or install the requirements. */
export class InstallError extends FindingError {
  constructor(
    readonly problem: string,
    readonly reason?: Cause,
    fix?: string,
  ) {
    super(bundleFinding("requirements-unmet", problem, fix));
  }

  /** Whether other versions of the packages might be installed. */
  get isAboutVersions(): boolean {
    return ["notFound", "python", "noWheel", "conflict"].includes(this.reason ?? "");
  }
}

/** The error for what uv printed, with a fix if it is a known one. */
export function toInstallError(uvOutput: string, python: string): InstallError {
  const text = onOneLine(uvOutput);
  const excerpt = text.replace(NO_BUILD_HINT, "").slice(0, MAX_QUOTED_ERROR_LENGTH);
  const sentence = excerpt.endsWith(".") ? excerpt : `${excerpt}.`;
  const problem = `cannot be met with wheels for Python ${python} on the cluster's Linux. uv says: ${sentence}`;
  const known = KNOWN_ERRORS.find(({ pattern }) => pattern.test(text));
  return new InstallError(problem, known?.cause, known?.fix);
}

export function onOneLine(uvOutput: string): string {
  return maskCredentials(uvOutput)
    .replace(PROGRESS_LINE, "")
    .replace(HASH_LIST, "")
    .replace(ERROR_DECORATION, " ")
    .replace(/\s+/g, " ")
    .trim();
}
