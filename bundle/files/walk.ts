import { type Dirent, readdirSync, realpathSync, statSync } from "node:fs";
import { join, sep } from "node:path";
import type { Finding } from "../../support/findings";
import { noteRead } from "../../support/reads";
import { quote } from "../../support/wording";
import { bundleFinding, type BundleReporter } from "../checks";
import type { Exclusions } from "./exclusions";
import { GitIgnore } from "./gitignore";

/** The most files and folders that one walk visits. */
const MAX_ENTRIES = 100_000;

/** A file on disk. */
export interface LocalFile {
  /** Relative to the job's folder. It has forward slashes and composed accents, so it is the same on every system. */
  path: string;
  /** Where to read the file. */
  source: string;
  /** Whether the library has built it, and so knows that it is whole. */
  isBuilt?: boolean;
}

export interface Listing {
  /** Sorted by path. */
  files: LocalFile[];
  /** The files and folders that were left out. A folder's path ends in a slash. */
  excludedPaths: string[];
  /** The files that are listed though Git ignores them. It is empty with `useGitignore`. */
  ignoredPaths: string[];
}

/**
 * Lists the files under a folder, following links. Each path starts with `prefix`. If the folder holds too many files,
 * reports that and returns `undefined`.
 */
export function walk(
  folder: string,
  prefix: string,
  exclusions: Exclusions,
  reporter: BundleReporter,
  { useGitignore = false } = {},
): Listing | undefined {
  const root = realpathSync(folder);
  const walker = new Walker(root, exclusions, new GitIgnore(root, useGitignore), useGitignore);
  walker.visitFolder([root], prefix);
  if (walker.isOverLimit) {
    // The folder was probably chosen by mistake, so the other findings would only bury this one.
    return reporter.report(
      "too-many-files",
      "holds more than 100,000 files, which is the limit.",
      "Give the job's own folder, or use exclude.",
    );
  }
  for (const finding of walker.findings) reporter.add(finding);
  const files = walker.files.sort((a, b) => (a.path < b.path ? -1 : 1));
  return { files, excludedPaths: walker.excludedPaths, ignoredPaths: walker.ignoredPaths };
}

/** Collects the files and findings of one walk. */
class Walker {
  readonly files: LocalFile[] = [];
  readonly excludedPaths: string[] = [];
  readonly ignoredPaths: string[] = [];
  readonly findings: Finding[] = [];
  private entryCount = 0;

  constructor(
    private readonly root: string,
    private readonly exclusions: Exclusions,
    private readonly git: GitIgnore,
    private readonly useGitignore: boolean,
  ) {}

  get isOverLimit(): boolean {
    return this.entryCount > MAX_ENTRIES;
  }

  /** `ancestors` holds the real path of each folder from the root down. The last is the folder to visit. */
  visitFolder(ancestors: string[], prefix: string): void {
    const folder = ancestors[ancestors.length - 1];
    noteRead(folder);
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      this.entryCount++;
      if (this.isOverLimit) return;
      const path = prefix + entry.name.normalize("NFC");
      try {
        this.visitEntry(entry, path, join(folder, entry.name), ancestors);
      } catch (error) {
        if (!this.excludes(path, "")) this.findings.push(unreadableFinding(entry, path, error));
      }
    }
  }

  private visitEntry(entry: Dirent, path: string, location: string, ancestors: string[]): void {
    const isLink = entry.isSymbolicLink();
    const source = isLink ? realpathSync(location) : location;
    const stats = isLink ? statSync(source) : entry;
    const listedPath = stats.isDirectory() ? `${path}/` : path;
    if (this.excludes(listedPath, source)) {
      this.excludedPaths.push(listedPath);
      return;
    }

    if (isLink && ancestors.some((ancestor) => isInside(ancestor, source))) {
      const problem = `has the link ${quote(path)}, which makes a loop.`;
      this.findings.push(bundleFinding("link-loop", problem, "Remove it, or exclude it."));
      return;
    }
    if (isLink && !isInside(source, this.root)) {
      const problem = `has the link ${quote(path)}, which leads out of the folder. Its target is uploaded: ${source}.`;
      this.findings.push(bundleFinding("link-leaves-folder", problem, "Exclude the link if the job does not need it."));
    }

    if (stats.isDirectory()) {
      this.git.enter(listedPath, source);
      this.visitFolder([...ancestors, source], listedPath);
    } else if (stats.isFile()) {
      this.files.push({ path, source });
      if (this.isIgnoredByGit(path)) this.ignoredPaths.push(path);
    }
  }

  private excludes(path: string, source: string): boolean {
    return this.exclusions.excludes(path, source) || (this.useGitignore && this.isIgnoredByGit(path));
  }

  private isIgnoredByGit(path: string): boolean {
    return this.git.ignores(path) && !this.exclusions.bringsBack(path);
  }
}

function unreadableFinding(entry: Dirent, path: string, error: unknown): Finding {
  const cause = entry.isSymbolicLink() ? "is a link that leads nowhere" : "cannot be read";
  const { code } = error as NodeJS.ErrnoException;
  return bundleFinding("file-unreadable", `has ${quote(path)}, which ${cause} (${code}).`, "Fix it, or exclude it.");
}

/** Whether `path` is the folder itself, or something under it. */
function isInside(path: string, folder: string): boolean {
  const folderPrefix = folder.endsWith(sep) ? folder : folder + sep;
  return (path + sep).startsWith(folderPrefix);
}
