// Adds the archives that a job's `python` asks for: its packages, and its interpreter.
import { posix } from "node:path";
import { quote } from "../../support/wording";
import type { BundleReporter } from "../checks";
import { dependencyFolder, resolveLocal } from "../files/choose";
import { type Bundle, INTERPRETER_ARCHIVE, PACKAGES_ZIP } from "../files/layout";
import type { LocalFile } from "../files/walk";
import { buildPackages, type PackageArgs } from ".";
import { buildInterpreter } from "./interpreter";
import type { Interpreter } from "./pythonVersions";

export interface ShippedPythonArgs extends PackageArgs {
  interpreter?: Interpreter;
}

/**
 * Adds the archives to a job's files. Also removes each requirements file that may hold the credentials of an index, so
 * that those are not uploaded.
 */
export function withShippedPython(
  jobFiles: LocalFile[],
  args: ShippedPythonArgs | undefined,
  jobPath: string,
  reporter: BundleReporter,
): { files: LocalFile[] } & Pick<Bundle, "packages" | "requirements"> {
  if (!args) return { files: jobFiles };
  const pythonReporter = reporter.at("python");
  const hasOwnArchive = jobFiles.some(({ path }) => path === PACKAGES_ZIP);
  const { archive, secretFiles, ...requirements } = buildPackages(
    { ...args, hasOwnArchive },
    resolveLocal(jobPath),
    pythonReporter,
  );
  const interpreter = args.interpreter && buildInterpreter(args.interpreter, pythonReporter.at("interpreter"));
  const files = jobFiles.filter(({ source }) => !secretFiles.includes(source));

  function addArchive(path: string, source: string | undefined, owner: string): LocalFile | undefined {
    if (!source) return undefined;
    const name = posix.basename(path);
    const clashingFile = files.find((file) => dependencyFolder(file.path) && posix.basename(file.path) === name);
    if (clashingFile) {
      const problem = `has ${quote(clashingFile.path)}, the name that the job's ${owner}.`;
      return reporter.at("path").report("file-name-clash", problem, "Rename it.");
    }
    const file = { path, source, isBuilt: true };
    files.push(file);
    return file;
  }

  const packages = addArchive(PACKAGES_ZIP, archive, "Python packages take");
  addArchive(INTERPRETER_ARCHIVE, interpreter, "interpreter takes");
  return { files, packages, requirements };
}
