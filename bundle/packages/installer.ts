// Runs uv to resolve and install wheels for the cluster's Python and platform, whatever this machine has.
import { toToml } from "./formats/toml";
import { TRUE_VALUE } from "./pipSettings";
import {
  bindingsOf,
  exactVersion,
  HASH_OPTION,
  packageName,
  PROVIDED_BY_CLUSTER,
  type Requirements,
  withoutUrlCredentials,
} from "./requirements";
import { runUv } from "./runUv";
import { toInstallError } from "./uvErrors";

/** Where the wheels must run. */
export interface WheelTarget {
  /** Such as "3.8.20". */
  python: string;
  /** A value of uv's `--python-platform`. Default: this machine's platform. */
  platform?: string;
}

/** Resolves the requirements to all the packages that they need, each as `name==version` or `name @ URL`. */
export function resolvePins(requirements: Requirements, target: WheelTarget): string[] {
  // uv keeps each version that the output file has already, if it can.
  const command = ["compile", "--no-header", "--no-annotate", "--output-file", "preferences.txt"];
  const output = runUvPip(command, [], requirements, target);
  return output
    .split(/\r?\n/)
    .map((line) => withoutUrlCredentials(line.trim()))
    .filter((line) => /^\w/.test(line));
}

/** Installs the requirements into a folder, at the versions in `pins`. */
export function installInto(folder: string, requirements: Requirements, pins: string[], target: WheelTarget): void {
  const constraints = [...requirements.constraints, ...pins.filter(exactVersion)];
  const command = ["install", "--target", folder, "--no-installer-metadata", "--link-mode", "copy"];
  runUvPip(command, ["--requirement"], { ...requirements, constraints }, target);
}

/** A pyproject.toml for packages that each have an index of their own. Only that format can tie a package to an index. */
export function toPyproject(requirements: Requirements): string {
  const { packages, namedIndexes } = requirements;
  const sources = Object.fromEntries(packages.map((line) => [packageName(line), bindingsOf(line, requirements)]));
  const dependencies = packages.map((line) => line.replace(HASH_OPTION, ""));
  const project = { name: "spark-pipeline-job", version: "0", dependencies };
  return toToml({ project, tool: { uv: { sources, index: namedIndexes } } });
}

/**
 * Runs `uv pip COMMAND`, allowing only wheels. Returns its stdout, or throws an `InstallError`.
 *
 * @param beforeFile What the command wants before the name of each file of requirements.
 */
function runUvPip(command: string[], beforeFile: string[], requirements: Requirements, target: WheelTarget): string {
  const files: Record<string, string[]> = {
    "constraints.txt": requirements.constraints,
    "preferences.txt": requirements.preferences,
    // A marker that is never true removes the package, even where another package depends on it.
    "overrides.txt": PROVIDED_BY_CLUSTER.map((name) => `${name} ; sys_platform == "none"`),
  };
  const args = ["pip", ...command, ...beforeFile, "requirements.txt"];

  const boundPackages = requirements.packages.filter((line) => bindingsOf(line, requirements).length > 0);
  const namedIndexes = requirements.namedIndexes.map((index) => ({ ...index, url: expandVariables(index.url) }));
  if (boundPackages.length > 0) {
    files["pyproject.toml"] = [toPyproject({ ...requirements, packages: boundPackages, namedIndexes })];
    args.push(...beforeFile, "pyproject.toml");
  }

  if (requirements.uvSettings) {
    // uv finds this file by itself, and adds the user's settings, unless it is told to look for none.
    files["uv.toml"] = [toToml(requirements.uvSettings)];
    if (TRUE_VALUE.test(process.env.UV_NO_CONFIG ?? "")) args.push("--config-file", "uv.toml");
  }

  args.push("--constraint", "constraints.txt", "--override", "overrides.txt", "--only-binary", ":all:");
  // uv needs some Python to start. Without `--python`, it would download the very version that the wheels are for.
  args.push("--python", ">=3.8", "--python-version", target.python);
  if (target.platform) args.push("--python-platform", target.platform);

  const result = runUv(args, { ...requirements, namedIndexes }, { files });
  if (result.error !== undefined) throw toInstallError(result.error, target.python);
  return result.stdout;
}

/** A Pipfile's URL may take its login from `$NAME` or `${NAME}`. */
function expandVariables(url: string): string {
  return url.replace(/\$\{?(\w+)\}?/g, (text, name: string) => process.env[name] ?? text);
}
