// Runs a script of ours that works with conda's packages.
import { UserError } from "../../support/errors";
import { maskCredentials } from "../../support/secrets/mask";
import { emptyRequirements } from "./requirements";
import { runUv } from "./runUv";

/** What those scripts import. py-rattler is the conda project's own client, so the user needs no conda. */
export const RATTLER_REQUIREMENTS = ["py-rattler==0.28.0", "zstandard==0.26.0"];
export const CONDA_FORGE_FIX =
  "Check the network. If you reach conda-forge through a mirror, set CONDA_CHANNEL_ALIAS to its URL.";
const MAX_QUOTED_ERROR_LENGTH = 400;

/**
 * Throws a `UserError` of one sentence if the script fails.
 * @param files Files for its working directory, each with its lines.
 */
export function runWithRattler(script: string, args: string[], files: Record<string, string[]> = {}): void {
  const requirements = { ...emptyRequirements(""), packages: RATTLER_REQUIREMENTS };
  const uvArgs = ["run", "--quiet", "--no-project", "--no-build", "--python", ">=3.10"];
  const { error } = runUv([...uvArgs, "--with-requirements", "requirements.txt"], requirements, {
    files,
    program: ["python", "-I", script, ...args],
  });
  if (error === undefined) return;
  const cause = maskCredentials(error).replace(/\s+/g, " ").trim().slice(0, MAX_QUOTED_ERROR_LENGTH);
  throw new UserError(cause.replace(/\.?$/, "."));
}
