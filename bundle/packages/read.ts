// Reads the requirements that a job's args name.
import { resolveLocal } from "../files/choose";
import { addLines } from "./formats/pip";
import { addRequirementsFile } from "./formats/project";
import type { ReadRequirements } from "./requirements";

/** "-c poetry.lock", which takes the versions and the indexes of a project, and none of its packages. */
const PROJECT_AS_CONSTRAINTS = /^(?:-c|--constraint)[ =]+(.*(?:\.toml|\.lock|Pipfile))$/;

export interface RequirementsArgs {
  requirements?: string[];
  requirementsFile?: string;
}

/** Fills `into`. If it throws, `into` still lists the files that were read. */
export function readRequirements(
  { requirements = [], requirementsFile }: RequirementsArgs,
  into: ReadRequirements,
): void {
  const { jobFolder } = into;
  const pipLines = requirements.filter((line) => !PROJECT_AS_CONSTRAINTS.test(line));
  addLines(pipLines.join("\n"), jobFolder, into, "packages");

  const projectFiles = requirements.flatMap((line) => PROJECT_AS_CONSTRAINTS.exec(line)?.[1] ?? []);
  for (const file of projectFiles) {
    addRequirementsFile(resolveLocal(file, jobFolder), into, "constraints");
  }
  if (requirementsFile) {
    addRequirementsFile(resolveLocal(requirementsFile, jobFolder), into, "packages");
  }
}
