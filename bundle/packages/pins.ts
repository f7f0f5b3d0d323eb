// A pin is one resolved package: `name==version`, or `name @ URL`.
import type { Finding } from "../../support/findings";
import { stringsIn } from "../../support/records";
import { quote } from "../../support/wording";
import { bundleFinding, type BundleReporter } from "../checks";
import { readAnswer, saveAnswer } from "./answers";
import { cacheKey } from "../../support/cache";
import { resolvePins, type WheelTarget } from "./installer";
import {
  bindingsOf,
  exactVersion,
  hasExplicitIndex,
  packageName,
  type ReadRequirements,
  type Requirements,
} from "./requirements";
import { InstallError } from "./uvErrors";

/**
 * Resolves requirements to pins. Fully pinned requirements are resolved once and then read from the cache. Others are
 * resolved every time, as they would be on a new machine, and the cache is used only if the index cannot be reached.
 */
export function resolvePinsWithCache(
  requirements: ReadRequirements,
  target: WheelTarget,
  localWheelsHash: string,
  reporter: BundleReporter,
): string[] {
  // Where the requirements were read from does not affect the result.
  const key = cacheKey(
    { ...requirements, files: [], refusals: [], warnings: undefined, jobFolder: "" },
    target,
    localWheelsHash,
  );
  const cachedPins = readAnswer<string[]>(key);
  if (cachedPins && floatingPins(cachedPins, requirements).length === 0) return cachedPins;

  try {
    const pins = resolvePins(requirements, target);
    saveAnswer(key, pins);
    return pins;
  } catch (error) {
    if (!cachedPins || !(error instanceof InstallError && error.reason === "network")) throw error;
    reporter.report(
      "requirements-not-refreshed",
      "could not be resolved again, since the index is out of reach. The last versions are used.",
      "Check the network, or pin every version.",
    );
    return cachedPins;
  }
}

/** The pins whose versions the requirements leave open, and which may therefore change with the next release. */
export function floatingPins(pins: string[], { packages, constraints, uvSettings = {} }: Requirements): string[] {
  const inSettings = stringsIn([uvSettings["constraint-dependencies"], uvSettings["override-dependencies"]]);
  const exactPackages = new Set([...packages, ...constraints, ...inSettings].filter(exactVersion).map(packageName));
  return pins.filter((pin) => exactVersion(pin) && !exactPackages.has(packageName(pin)));
}

/**
 * The errors for pins that are only namesakes of what the project means. uv took each from a general index, where the
 * project takes it from source code, or from an index that serves only the packages that are listed.
 */
export function findNamesakes(pins: string[], requirements: ReadRequirements): Finding[] {
  const { packages, refusals } = requirements;
  const listedNames = packages.map(packageName);
  return pins
    .filter(exactVersion)
    .map(packageName)
    .flatMap((name) => {
      const refusal = refusals.find((candidate) => candidate.name === name);
      if (refusal) return [refusal.finding];
      if (!hasExplicitIndex(name, requirements) || listedNames.includes(name)) return [];
      const [{ index }] = bindingsOf(name, requirements);
      const problem = `needs ${name}, which the index ${quote(index)} serves only where it is listed by name.`;
      return [bundleFinding("requirements-unmet", problem, `Add ${quote(name)} to python.requirements.`)];
    });
}

/**
 * Warns of versions that the requirements leave open, and of hashes that they ask for and lack.
 * @param file The job's `requirementsFile`, if it has one.
 */
export function checkPins(pins: string[], requirements: ReadRequirements, reporter: BundleReporter, file = ""): void {
  const floating = floatingPins(pins, requirements);
  if (floating.length > 0) {
    // A command such as `uv lock` would pin for every platform, and may choose versions with no wheel for the cluster.
    const fix = file.endsWith(".txt")
      ? `To keep today's, add each of these to that file, on a line of its own: ${floating.join(" ")}`
      : `To keep today's, add these to python.requirements: ${floating.map(quote).join(", ")}`;
    reporter.report("requirements-unpinned", "leaves versions open, so the next deploy may ship others.", fix);
  }

  if (!requirements.requiresHashes) return;
  const hashedLines = [...requirements.packages, ...requirements.constraints].filter((line) => line.includes("--hash"));
  const hashedNames = hashedLines.map(packageName);
  const unhashed = pins.map(packageName).filter((name) => !hashedNames.includes(name));
  if (unhashed.length > 0) {
    const problem = `has --require-hashes, and no hash for ${unhashed.join(", ")}. pip would refuse it.`;
    reporter.report("hash-missing", problem, "Add their hashes, or remove that option.");
  }
}
