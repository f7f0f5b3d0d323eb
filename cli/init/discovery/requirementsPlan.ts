// Turns the chosen packages into the job's `requirements` and `requirementsFile`, and the files that those name.
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import {
  bindingsOf,
  exactVersion,
  floatingPins,
  joinRequirement,
  packageName,
  type ReadRequirements,
  splitRequirement,
  toPyproject,
} from "../../../bundle";
import type { Declaration } from "./declarations";
import type { Fit } from "./versions";

const PINS_HEADING = "# The versions that the job's requirements leave open. Change a line to upgrade its package.";
const REQUIREMENTS_HEADING =
  "# The job's packages, at versions that run on the cluster. Change a line to upgrade its package.";
/** pip's name for each of uv's flags. */
const PIP_OPTIONS = new Map([
  ["--find-links", "--find-links"],
  ["--allow-insecure-host", "--trusted-host"],
]);

export interface RequirementsPlan {
  requirements?: string[];
  requirementsFile?: string;
  /** The content of each new file, by its name in the Pulumi project. */
  files: Record<string, string>;
}

/** Takes the versions from the project's own file. A second file pins those that it leaves open. */
export function followDeclaration(
  { file, requirements: declared }: Declaration,
  wanted: ReadRequirements,
  pins: string[],
  projectFolder: string,
): RequirementsPlan {
  if (wanted.packages.length === 0) return { files: {} };
  const floating = floatingPins(pins, declared);
  const files: RequirementsPlan["files"] = floating.length > 0 ? { "pins.txt": toFile(PINS_HEADING, floating) } : {};
  const pinsOption = floating.length > 0 ? [`-c ${projectFolder}/pins.txt`] : [];

  const hasRefusedLine = declared.refusals.some(({ list }) => list === "packages");
  const isWholeFile =
    !hasRefusedLine &&
    declared.sparkExtras.length === 0 &&
    declared.packages.toSorted().join() === wanted.packages.toSorted().join();
  if (isWholeFile) return { requirementsFile: file, requirements: floating.length > 0 ? pinsOption : undefined, files };

  const names = wanted.packages.map((line) => joinRequirement({ ...splitRequirement(line), specifier: "" }));
  return { requirements: [...new Set(names), `-c ${file}`, ...pinsOption], files };
}

/** Lists every package in a file of the Pulumi project, with the indexes of the project's own file. */
export function writeOwnRequirements(
  requirements: ReadRequirements,
  fit: Fit,
  projectFolder: string,
  fileName: string,
): RequirementsPlan {
  if (requirements.packages.length === 0) return { files: {} };
  const folder = join(requirements.jobFolder, projectFolder);
  const fromFolder = (path: string): string => relative(folder, path).replaceAll("\\", "/");

  // A pin has lost its URL's login, and there are no pins if the index could not be reached.
  const unpinned = requirements.packages.filter(
    (line) => !fit.pins.some((pin) => exactVersion(pin) && packageName(pin) === packageName(line)),
  );
  const packages = [...unpinned, ...fit.pins.filter(exactVersion)];
  const portablePackages = packages.map((line) =>
    line.replace(/file:\/\/\S+/, (url) => fromFolder(fileURLToPath(url))),
  );
  const flagOptions = requirements.flags.flatMap((flag, index, flags) => {
    if (flag.startsWith("--prerelease")) return ["--pre"];
    const value = flag === "--find-links" ? fromFolder(flags[index + 1]) : flags[index + 1];
    return PIP_OPTIONS.has(flag) ? [`${PIP_OPTIONS.get(flag)} ${value}`] : [];
  });

  const text = toFile(REQUIREMENTS_HEADING, [...requirements.indexOptions, ...flagOptions, ...portablePackages]);
  const requirementsFile = `${projectFolder}/${fileName}`;
  if (requirements.namedIndexes.length === 0) return { requirementsFile, files: { [fileName]: text } };

  const boundNames = packages.map(packageName).filter((name) => bindingsOf(name, requirements).length > 0);
  const indexes = toPyproject({ ...requirements, packages: boundNames });
  return {
    requirementsFile,
    requirements: [`-c ${projectFolder}/indexes.toml`],
    files: { [fileName]: text, "indexes.toml": indexes },
  };
}

function toFile(heading: string, lines: string[]): string {
  return `${[heading, ...lines].join("\n")}\n`;
}
