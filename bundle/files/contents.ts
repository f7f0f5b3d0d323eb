// Checks that the cluster can use the files that a job uploads.
import { readFileSync, statSync } from "node:fs";
import { posix } from "node:path";
import { ifReadable } from "../../support/errors";
import { quote } from "../../support/wording";
import type { BundleReporter } from "../checks";
import { runsPython } from "../kinds";
import { dependencyFolder } from "./choose";
import { findDamage } from "./damage";
import type { Bundle } from "./layout";
import { LIBRARY_EXTENSION } from "./modules";
import type { LocalFile } from "./walk";
import { findMember, JAR_EXTENSION, type Member, ZIP_EXTENSION } from "./zip";

export const MAX_FILE_SIZE = 2 * 1024 ** 3;
/** Python cannot import these from a zip: https://docs.python.org/3.4/library/zipimport.html */
const NATIVE_MODULE_EXTENSION = /\.(so|pyd)$/;
/** Such as "app-1.0-sources.jar". */
export const AUXILIARY_JAR = /-(sources|javadoc|tests?)\.jar$/;

/** Reports each file that is over the size limit, and returns whether there is one. Call it before reading any file. */
export function reportOversizedFiles(files: LocalFile[], reporter: BundleReporter): boolean {
  const oversized = files.filter(({ source }) => statSync(source).size > MAX_FILE_SIZE);
  for (const { path } of oversized) {
    reporter.report(
      "file-too-large",
      `has ${quote(path)}, which is over the limit of 2 GiB.`,
      "Exclude it, and upload it by other means.",
    );
  }
  return oversized.length > 0;
}

/** Checks the entry file and the dependencies for damage, and the zips on the Python path for native code. */
export function checkContents(
  { blobs, modules }: Bundle,
  entry: LocalFile | undefined,
  reporter: BundleReporter,
): void {
  for (const file of blobs.values()) {
    const folder = dependencyFolder(file.path);
    if (file.isBuilt || (!folder && file !== entry)) continue;

    const damage = findDamage(file);
    if (damage) {
      // The cluster only copies what is in files/, so the job may still work.
      const id = folder === "files" && file !== entry ? "data-archive-damaged" : "archive-damaged";
      reporter.report(id, `has ${quote(file.path)}, which ${damage.problem}.`, damage.fix);
    } else if (folder === "pyFiles" && ZIP_EXTENSION.test(file.path)) {
      const nativeMember = findMemberIfReadable(file, (name) => NATIVE_MODULE_EXTENSION.test(name));
      if (nativeMember) warnOfNativeCode(`${quote(nativeMember.name)} in ${quote(file.path)}`, reporter);
    }
  }
  const nativeModule = [...modules.values()].find(({ path }) => NATIVE_MODULE_EXTENSION.test(path));
  if (nativeModule) warnOfNativeCode(quote(nativeModule.path), reporter);
}

function warnOfNativeCode(location: string, reporter: BundleReporter): void {
  reporter.report(
    "native-code-in-zip",
    `has native code, ${location}, which Python cannot import from a zip.`,
    "Ship it as a wheel, in python.requirements.",
  );
}

/** Reports a Python entry file that has a zero byte, as UTF-16 text does. */
export function checkPythonEntry(entry: LocalFile, reporter: BundleReporter): void {
  if (!readFileSync(entry.source).includes(0)) return;
  reporter.report(
    "entry-file-not-text",
    "is not text that Python can read; it may be saved as UTF-16.",
    "Save it as UTF-8.",
  );
}

/**
 * Warns of libraries beside the entry file, or at the top of the job's folder. They are uploaded, but the job cannot
 * load them from there.
 *
 * @param usedPaths Files that cause no warning, such as the entry file of another job or the target of a `jobUri()`.
 */
export function checkStrayLibraries(
  { blobs }: Bundle,
  entry: LocalFile,
  usedPaths: string[],
  reporter: BundleReporter,
): void {
  const files = [...blobs.values()];
  const classpath = files.filter((file) => file === entry || dependencyFolder(file.path) === "jars");
  const foldersToCheck = [".", posix.dirname(entry.path)];

  for (const file of files) {
    const { path } = file;
    if (!foldersToCheck.includes(posix.dirname(path)) || !ZIP_EXTENSION.test(path)) continue;
    if (dependencyFolder(path) || usedPaths.includes(path)) continue;

    if (JAR_EXTENSION.test(path)) {
      if (!isLeftoverJar(file, classpath)) warnOfStrayLibrary(path, "classpath", "jars", reporter);
    } else if (runsPython(entry.path) && isPythonLibrary(file)) {
      warnOfStrayLibrary(path, "Python path", "pyFiles", reporter);
    }
  }
}

/**
 * Whether a build left this jar beside the real one: a jar of sources, javadoc or tests, or a thin jar. A jar counts as
 * thin if its first class is on the classpath already.
 */
function isLeftoverJar(jar: LocalFile, classpath: LocalFile[]): boolean {
  if (AUXILIARY_JAR.test(jar.path)) return true;
  const firstClass = findMemberIfReadable(jar, (name) => name.endsWith(".class"));
  if (!firstClass) return false;
  return classpath.some((shippedJar) => findMemberIfReadable(shippedJar, (name) => name === firstClass.name));
}

/** Whether the file is a wheel, an egg, or a zip with a `.py` file in it. */
function isPythonLibrary(zip: LocalFile): boolean {
  return LIBRARY_EXTENSION.test(zip.path) || findMemberIfReadable(zip, (name) => name.endsWith(".py")) !== undefined;
}

function warnOfStrayLibrary(path: string, searchPath: string, rightFolder: string, reporter: BundleReporter): void {
  reporter.report(
    "library-not-on-path",
    `has ${quote(path)}, which is uploaded but not on the ${searchPath}.`,
    `Move it to ${rightFolder}/, or exclude it.`,
  );
}

function findMemberIfReadable(zip: LocalFile, matches: (name: string) => boolean): Member | undefined {
  return ifReadable(() => findMember(zip.source, matches));
}
