// Chooses the Python, and the versions of the packages, with which the least of a project has to change.
import { checkPython, codeOf } from "../../../analysis";
import {
  exactVersion,
  findNearestPins,
  IGNORE_FINDINGS,
  INTERPRETERS,
  isLater,
  minorVersionOf,
  type NearestPins,
  NEWEST_INTERPRETER,
  type Requirements,
  wheelTarget,
} from "../../../bundle";
import type { Reporter } from "../../../support/findings";
import type { FollowedJob } from "./code";

/** How well a project fares on one Python. */
export interface Fit extends NearestPins {
  python: string;
  /** How many lines of the code need another Python. */
  codeFindings: number;
}

/**
 * Tries the cluster's own Python first, since it needs no upload. A project that asks for a later one gets that, because
 * not all that needs it shows in the code.
 */
export function findBestFit(
  jobs: FollowedJob[],
  requirements: Requirements,
  clusterPython: string,
  lowestDeclared = 0,
): Fit {
  const shipped = INTERPRETERS.toReversed();
  const pythons =
    lowestDeclared > minorVersionOf(clusterPython) ? [...shipped, clusterPython] : [clusterPython, ...shipped];
  const fits: Fit[] = [];
  for (const python of pythons) {
    const fit = fitOn(python, jobs, requirements);
    if (faultsOf(fit).every((count) => count === 0)) return fit;
    fits.push(fit);
  }
  return fits.sort(byFewestFaults)[0];
}

function fitOn(python: string, jobs: FollowedJob[], requirements: Requirements): Fit {
  let codeFindings = 0;
  const counter: Reporter<string> = {
    ...IGNORE_FINDINGS,
    add: ({ id }) => {
      if (id === "needs-other-python") codeFindings++;
      return undefined;
    },
  };
  for (const { job } of jobs) checkPython(codeOf({ ...job, python, lacksPackages: true }), counter);

  const nothing = { pins: [], substitutions: [], unavailable: [] };
  const pins = requirements.packages.length > 0 ? findNearestPins(requirements, wheelTarget(python)) : nothing;
  return { python, codeFindings, ...pins };
}

/** What is wrong with a fit, the gravest first. */
function faultsOf({ python, codeFindings, unavailable, substitutions }: Fit): number[] {
  // The newest Python comes nearest to a pin that is too new for all of them.
  const downgrades = substitutions.filter(({ wanted, pin }) => !exactVersion(wanted) || isLater(wanted, pin));
  return [
    codeFindings,
    unavailable.length,
    substitutions.length,
    python === NEWEST_INTERPRETER ? 0 : downgrades.length,
  ];
}

function byFewestFaults(a: Fit, b: Fit): number {
  const others = faultsOf(b);
  const differences = faultsOf(a).map((count, index) => count - others[index]);
  return differences.find((difference) => difference !== 0) ?? 0;
}
