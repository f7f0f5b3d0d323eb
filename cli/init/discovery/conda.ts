// Turns a conda environment file into pip's format. A conda package's name is taken for its name on PyPI, which holds
// for nearly all that a job imports.
// https://docs.conda.io/projects/conda/en/latest/user-guide/concepts/pkg-specs.html#package-match-specifications
import { parse as parseYaml } from "yaml";
import { ifReadable, UserError } from "../../../support/errors";
import { isRecord } from "../../../support/records";

export const CONDA_FILE = /^(environment|env|conda)[\w.-]*\.ya?ml$/;

/** Captures the name and all that follows it, in "conda-forge::pandas=1.5.3=py310" or "pandas >=1.3, <2". */
const SPEC = /^(?:\S+::)?([A-Za-z][\w.-]*)(.*)$/;
/** Captures the operator and the version of "<1.11.0a0", and leaves out a build such as "=py310" or " py310". */
const COMPARISON = /^(==?|[<>]=?|[!~]=)?([^=\s]+)/;
/** A version that pip can read. Many of conda's packages are not Python's, and have others, such as "9e". */
const PYTHON_VERSION =
  /^(\d+!)?\d+(\.\d+)*(\.\*|([._-]?(a|b|c|rc|alpha|beta)\d*)?([._-]?post\d*)?([._-]?dev\d*)?(\+[\w.]+)?)$/;

export function linesOfCondaFile(text: string): string[] {
  const environment = ifReadable(() => parseYaml(text, { logLevel: "error" }) as unknown);
  if (environment === undefined) throw new UserError("is not valid YAML.");
  const dependencies = isRecord(environment) && Array.isArray(environment.dependencies) ? environment.dependencies : [];
  return dependencies.flatMap((dependency: unknown) => {
    if (isRecord(dependency)) return Array.isArray(dependency.pip) ? dependency.pip.map(String) : [];
    return [toPipLine(String(dependency))];
  });
}

function toPipLine(spec: string): string {
  const [, name = "", constraint = ""] = SPEC.exec(spec.trim()) ?? [];
  const compact = constraint
    .trim()
    .replace(/\s*([,|])\s*/g, "$1")
    .replace(/(?<=[=<>])\s+/g, "");
  // pip's format has no "or", so of several alternatives the last is taken.
  const lastAlternative = compact.split("|").at(-1) as string;
  return name + lastAlternative.split(",").flatMap(toPipComparison).join(",");
}

function toPipComparison(comparison: string): string[] {
  const [, operator = "", written = ""] = COMPARISON.exec(comparison) ?? [];
  const version = written.replace(/(?<=\d)\*$/, ".*");
  if (!PYTHON_VERSION.test(version)) return [];
  if (operator === "!=" || operator === "==") return [operator + version];
  if (operator !== "" && operator !== "=") return [operator + version.replace(/\.\*$/, "")];
  // To conda, "pandas=1.5" means any 1.5.x, unless a build follows.
  const hasBuild = comparison.length > operator.length + written.length;
  const isPrefix = /^\d+(\.\d+)?$/.test(version) && !hasBuild;
  return [`==${version}${isPrefix ? ".*" : ""}`];
}
