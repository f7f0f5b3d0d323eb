import { createRequire } from "node:module";
import { ifReadable } from "../../support/errors";
import type { Finding } from "../../support/findings";
import { commandFinding } from "../checks";
import { sdkLauncher } from "./launch";
import type { PulumiProject } from "./project";

/** Captures the 7 of ">= 3.8.3 < 7". */
const FIRST_UNSUPPORTED_MAJOR = /<\s*(\d+)/;

interface Manifest {
  version: string;
  peerDependencies?: Record<string, string | undefined>;
}

/** For a program that has failed: the error, if the project has a TypeScript that is too new for Pulumi's SDK. */
export function checkTypeScriptVersion({ runtime, runtimeOptions, pwd }: PulumiProject): Finding[] {
  if (runtime !== "nodejs" || runtimeOptions.typescript === false) return [];
  const manifestOf = (name: string): Manifest | undefined =>
    ifReadable(() => createRequire(sdkLauncher(pwd))(`${name}/package.json`) as Manifest);
  const version = manifestOf("typescript")?.version ?? "";
  const range = manifestOf("@pulumi/pulumi")?.peerDependencies?.typescript ?? "";
  const isTooNew = parseInt(version) >= Number(FIRST_UNSUPPORTED_MAJOR.exec(range)?.[1]);
  if (!isTooNew) return [];
  const problem = `The project has TypeScript ${version}, and Pulumi works with the versions ${range}.`;
  return [commandFinding("program-failed", problem, "Run: npm install --save-dev typescript@5")];
}
