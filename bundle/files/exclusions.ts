import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import ignore, { type Ignore } from "ignore";
import { foldersAbove } from "../../support/files";

/** What every job leaves out, in `.gitignore` syntax. */
const DEFAULT_EXCLUSIONS = Object.values({
  versionControl: [".git*", ".hg*", ".svn", ".keep"],
  secrets: [".env", ".env.*", ".envrc"],
  installedPackages: [".venv/", "/venv/", ".tox/", ".nox/", ".eggs/", "*.egg-info/", "node_modules/"],
  compiledPython: ["__pycache__/", "*.pyc", "*.pyo"],
  caches: [".*_cache/", ".cache/", ".hypothesis/", ".ipynb_checkpoints/", ".coverage"],
  jvmBuildTools: [".gradle/", ".bloop/", ".bsp/", ".metals/", ".scala-build/", "/project/project/", "/project/target/"],
  jvmBuildLeftovers: [
    "*.class",
    "**/build/tmp/",
    "**/target/streams/",
    "**/target/maven-status/",
    "**/target/*classes/",
    "**/target/scala-*/*classes/",
    "**/target/scala-*/zinc/",
    "**/target/scala-*/sync/",
    "**/target/scala-*/update/",
  ],
  localSparkLeftovers: ["spark-warehouse/", "metastore_db/", "derby.log", ".spark-pipeline/"],
  editors: [".idea/", ".vscode/", "*.iml", "*.sw[op]", "*~", "\\#*#", ".#*", "~$*"],
  desktops: [".DS_Store", "._*", "__MACOSX/", "Thumbs.db", "desktop.ini"],
}).flat();

/** Folders that a build makes, and a fresh checkout lacks. */
const BUILD_FOLDERS = ["build", "dist", "target", "htmlcov"];

/** A comment, a negation or a blank line. */
const NON_EXCLUDING_PATTERN = /^\s*(#|!|$)/;
/** The slash at either end of a pattern, with any `**` outside it. */
const OUTER_SLASHES = /^(\*\*)?\/|\/(\*\*)?$/g;
/** The start of "./data" or "!./data". Captures the "!". */
const LEADING_DOT_SLASH = /^(!?)\.\//;

/** Decides which files stay out of a job, and tracks which of the user's patterns have matched nothing. */
export class Exclusions {
  private readonly userMatcher: Ignore;
  /** The default patterns followed by the user's, so that the user can negate a default. */
  private readonly combinedMatcher: Ignore;
  /** A matcher for each of the user's patterns that has not matched yet. */
  private readonly unmatched: Map<string, Ignore>;

  constructor(userPatterns: string[]) {
    this.userMatcher = createMatcher(userPatterns);
    this.combinedMatcher = createMatcher([...DEFAULT_EXCLUSIONS, ...userPatterns]);
    this.unmatched = new Map(
      userPatterns.filter(isExpectedToMatch).map((pattern) => [pattern, createMatcher([pattern])]),
    );
  }

  /** The user's patterns that should have matched a path given to `excludes`, and have not. */
  get unusedPatterns(): string[] {
    return [...this.unmatched.keys()];
  }

  /**
   * @param path Relative to the job's folder. A folder's path ends in a slash.
   * @param source Where it is on disk.
   */
  excludes(path: string, source: string): boolean {
    for (const [pattern, matcher] of this.unmatched) {
      if (matcher.ignores(path)) this.unmatched.delete(pattern);
    }
    if (this.combinedMatcher.ignores(path)) return true;
    return path.endsWith("/") && isExcludedByContent(path, source) && !this.userMatcher.test(path).unignored;
  }

  /** Whether the user has negated a path, or a folder that holds it. */
  bringsBack(path: string): boolean {
    const candidates = [path, ...foldersAbove(path).filter(Boolean)];
    return candidates.some((candidate) => this.userMatcher.test(candidate).unignored);
  }
}

/** A pattern for a default exclusion or a build folder may match in one checkout and not in another. */
function isExpectedToMatch(pattern: string): boolean {
  if (NON_EXCLUDING_PATTERN.test(pattern)) return false;
  const mayBeAbsent = [...DEFAULT_EXCLUSIONS, ...BUILD_FOLDERS].map(withoutOuterSlashes);
  return !mayBeAbsent.includes(withoutOuterSlashes(pattern));
}

function withoutOuterSlashes(pattern: string): string {
  return pattern.trim().replace(OUTER_SLASHES, "");
}

/** Recognises what no pattern can: a log folder that is not a Python package, and an environment of any name. */
function isExcludedByContent(path: string, source: string): boolean {
  if (path === "log/" || path === "logs/") return !readdirSync(source).some((name) => name.endsWith(".py"));
  return existsSync(join(source, "pyvenv.cfg")) || existsSync(join(source, "conda-meta"));
}

function createMatcher(patterns: string[]): Ignore {
  const normalized = patterns.map((pattern) => pattern.normalize("NFC").replace(LEADING_DOT_SLASH, "$1/"));
  return ignore({ ignorecase: false, allowRelativePaths: true }).add(normalized);
}
