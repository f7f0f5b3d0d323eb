// Reads a job's Python code, without running it.
import { lazyRequire } from "../support/lazy";

export { checkPython } from "./check";
export { type PythonJob, type ShippedCode, shippedCodeOf } from "./job";
export { parseAhead } from "./parseAhead";
export { importedNames, unshippedImports, unshippedModules } from "./unshipped";
export { GAP, type GivenInputs, NOTHING_GIVEN } from "./values/given";

// What `init` works out a job's needs from.
export { hasSubcommands, longNameOf } from "./checkInputs";
export { mayDefine } from "./checkNames";
export { mayFailWithPandas2 } from "./checkPandas";
export { PathChecker } from "./checkPaths";
export { isBuiltIn } from "./cluster";
export { topLevelOf } from "./dottedNames";
export type { ModuleBlock } from "./follow";
export { packagesProviding, wellKnownPackageOf } from "./importNames";
export type { ImportPath, Module } from "./importPath";
export { type Fact, Guard, MAIN, type Outline, type PathUse } from "./outline";
export { outlineOf } from "./outlineCache";
export { type PathPlaces, placesOf } from "./paths";
export { Reachability } from "./reachability";
export { runsUnreadCode, startsSpark } from "./session";
export type { Term } from "./terms";
export { factsOfKind, type Located } from "./values";
export { isPositional } from "./values/commandLine";
export { isWholeText } from "./values/value";

/** It loads the parser, which a preview needs only for a file that has changed. */
export const setupScript = lazyRequire<typeof import("./parse/setupScript")>(module, "./parse/setupScript");
