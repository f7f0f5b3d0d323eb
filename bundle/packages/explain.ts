// Says how to change requirements that cannot be met.
import type { Finding } from "../../support/findings";
import { maskCredentials } from "../../support/secrets/mask";
import { bundleFinding } from "../checks";
import type { WheelTarget } from "./installer";
import { findNearestPins, type NearestPins, tryToResolve } from "./nearest";
import { fullVersionOf, isOlderThanInterpreter, NEWEST_INTERPRETER } from "./pythonVersions";
import { type Requirements, splitRequirement } from "./requirements";
import { toVariablePart } from "./runUv";
import { InstallError } from "./uvErrors";

/** The finding for uv's error. uv stops at the first pin that it cannot install, and this names all of them. */
export function explainInstallError(error: InstallError, requirements: Requirements, target: WheelTarget): Finding {
  if (!error.isAboutVersions) return error.finding;
  try {
    const { substitutions, unavailable } = findNearestPins(requirements, target);
    const fixes = unavailable.map(fixForUnavailable);
    if (substitutions.length > 0) {
      fixes.push(`Use ${substitutions.map(({ wanted, pin }) => `${pin} in place of ${wanted}`).join(", ")}.`);
    }
    if (fixes.length === 0) return error.finding;
    if (suitsNewestInterpreter(requirements, target)) {
      fixes.push(`Or keep these versions, and set python.interpreter to "${NEWEST_INTERPRETER}".`);
    }
    return bundleFinding("requirements-unmet", error.problem, fixes.join(" "));
  } catch (searchError) {
    if (searchError instanceof InstallError) return error.finding;
    throw searchError;
  }
}

/** What to do about a package that cannot be installed in any version. */
export function fixForUnavailable({ requirement, error, index }: NearestPins["unavailable"][number]): string {
  const { name, specifier } = splitRequirement(requirement);
  if (error.reason === "notFound" && index) {
    // uv does not say whether an explicit index lacks the package, or has refused the request.
    const variable = `UV_INDEX_${toVariablePart(index)}`;
    return `The index "${index}" does not give ${name}. Check the login, in ${variable}_USERNAME and ${variable}_PASSWORD.`;
  }
  if (error.reason !== "noWheel" || specifier.startsWith("@")) {
    return `No version of ${name} can be installed. ${error.finding.fix}`;
  }
  const command = `pip wheel "${maskCredentials(name + specifier)}" --wheel-dir wheels`;
  return (
    `No version of ${name} has wheels for the cluster. Build them with ${command}, on Linux if it has native code, ` +
    'and add "--find-links wheels" to the requirements.'
  );
}

function suitsNewestInterpreter(requirements: Requirements, target: WheelTarget): boolean {
  if (!isOlderThanInterpreter(target.python)) return false;
  return Array.isArray(tryToResolve(requirements, { ...target, python: fullVersionOf(NEWEST_INTERPRETER) }));
}
