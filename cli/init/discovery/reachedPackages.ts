// Tells which of a project's packages its jobs need.
import { readdirSync } from "node:fs";
import { distance } from "fastest-levenshtein";
import {
  Guard,
  isBuiltIn,
  type ModuleBlock,
  packagesProviding,
  runsUnreadCode,
  topLevelOf,
  wellKnownPackageOf,
} from "../../../analysis";
import {
  InstallError,
  installInto,
  NEWEST_INTERPRETER,
  packageName,
  type ReadRequirements,
  wheelTarget,
} from "../../../bundle";
import { makeScratchFolder, removeFolder } from "../../../support/scratch";
import type { FollowedJob } from "./code";

/** The packages that a library imports only when the code uses one of these names. They ship if the project has them. */
const OPTIONAL_DEPENDENCIES = [
  { usedName: /^(toPandas|(read|to)_(parquet|feather))$/, packages: ["pyarrow", "fastparquet"] },
  { usedName: /^(read|to)_excel$|^Excel(Writer|File)$/, packages: ["openpyxl", "xlrd", "xlsxwriter"] },
  { usedName: /^create_engine$/, packages: ["psycopg", "psycopg2", "psycopg2-binary", "pymysql", "pyodbc", "pg8000"] },
  { usedName: /^BeautifulSoup$|^read_(html|xml)$/, packages: ["lxml", "html5lib"] },
  { usedName: /^to_markdown$/, packages: ["tabulate"] },
];
/** Looking into a wheel means downloading it, so only this many are looked into. */
const MAX_WHEELS_TO_INSPECT = 15;

export interface ReachedPackages {
  /** The names of the packages to ship. */
  names: string[];
  /** Those of them that the project does not list. */
  assumed: string[];
}

/** A module that the code imports and the repository does not have. */
interface ExternalImport {
  /** With one of its members, if the statement names any: "azure.storage.blob" for `from azure.storage import blob`. */
  module: string;
  isOptional: boolean;
}

/** Whether the jobs import anything that a package would have to provide. */
export function needsPackages(jobs: FollowedJob[]): boolean {
  return jobs.flatMap(externalImportsOf).length > 0;
}

export function findReachedPackages(jobs: FollowedJob[], declared: ReadRequirements): ReachedPackages {
  const directNames = declared.packages.map(packageName);
  const declaredNames = [
    ...directNames,
    ...declared.constraints.map(packageName),
    ...declared.refusals.map(({ name }) => name),
  ];
  const names = new Set<string>();
  const assumed = new Set<string>();
  const unknownModules = new Set<string>();

  for (const { module, isOptional } of jobs.flatMap(externalImportsOf)) {
    const providers = packagesProviding(module, declaredNames);
    providers.forEach((name) => names.add(name));
    if (providers.length > 0 || isOptional) continue;
    const wellKnown = wellKnownPackageOf(module);
    if (wellKnown) {
      assumed.add(wellKnown);
    } else {
      unknownModules.add(topLevelOf(module));
    }
  }

  const usedNames = jobs.flatMap(({ reachability }) => [...reachability.possibly.usedNames]);
  for (const { usedName, packages } of OPTIONAL_DEPENDENCIES) {
    if (!usedNames.some((name) => usedName.test(name))) continue;
    packages.filter((name) => directNames.includes(name)).forEach((name) => names.add(name));
  }

  const otherNames = directNames.filter((name) => !names.has(name));
  for (const name of providersByContent([...unknownModules], otherNames, declared)) names.add(name);
  return { names: [...new Set([...names, ...assumed])].sort(), assumed: [...assumed].sort() };
}

function externalImportsOf(job: FollowedJob): ExternalImport[] {
  const { importPath, reachability } = job;
  return blocksThatMayRun(job).flatMap(({ module: importer, block }) =>
    block.facts.flatMap((fact) => {
      const name = fact.kind === "import" ? importPath.absoluteName(fact, importer) : undefined;
      if (fact.kind !== "import" || !name || isBuiltIn(topLevelOf(name))) return [];
      // A folder with no __init__.py gives way to an installed package of its name.
      if (
        importPath.modulesAlong(name).some((module) => module.file) ||
        importPath.modulesLoadedBy(fact, importer).some((module) => module.file)
      )
        return [];
      const modules = fact.names.length > 0 ? fact.names.map((member) => `${name}.${member}`) : [name];
      const isOptional = fact.guard === Guard.Precaution || !reachability.possibly.modules.has(importer);
      return modules.map((module) => ({ module, isOptional }));
    }),
  );
}

/** A job that picks modules by name at run time may run any of those that it ships. */
function blocksThatMayRun({ importPath, reachability }: FollowedJob): ModuleBlock[] {
  if (!runsUnreadCode(importPath, reachability.possibly)) return reachability.possibly.blocks;
  const modules = [...importPath.modules.values()].filter(
    ({ name }) => !/(^|\.)(tests?|test_\w+|conftest|setup|docs)(\.|$)/.test(name),
  );
  const blocks = modules.flatMap((module) => importPath.outline(module).blocks.map((block) => ({ module, block })));
  return [...reachability.possibly.blocks, ...blocks];
}

/** The packages that hold these modules, found by looking into their wheels. The most similar names are tried first. */
function providersByContent(modules: string[], candidates: string[], declared: ReadRequirements): string[] {
  const difference = (name: string): number =>
    Math.min(
      ...modules.map((module) => (name.includes(packageName(module)) ? 0 : distance(name, packageName(module)))),
    );
  const unfamiliar = candidates.filter((name) => !wellKnownPackageOf(name));
  const missing = new Set(modules);
  const providers: string[] = [];
  for (const name of unfamiliar.sort((a, b) => difference(a) - difference(b)).slice(0, MAX_WHEELS_TO_INSPECT)) {
    if (missing.size === 0) break;
    const provided = modulesIn(name, declared).filter((module) => missing.delete(module));
    if (provided.length > 0) providers.push(name);
  }
  return providers;
}

/** The top-level modules of a package, in its newest version with a wheel. The wheel is unpacked, and never run. */
function modulesIn(name: string, declared: ReadRequirements): string[] {
  const ownWheel = declared.packages.find((line) => packageName(line) === name && line.includes("@"));
  const requirements = {
    ...declared,
    packages: [ownWheel ?? name],
    constraints: [],
    flags: [...declared.flags, "--no-deps"],
  };
  const folder = makeScratchFolder("wheel");
  try {
    installInto(folder, requirements, [], wheelTarget(NEWEST_INTERPRETER));
    return readdirSync(folder).map(topLevelOf);
  } catch (error) {
    if (error instanceof InstallError) return [];
    throw error;
  } finally {
    removeFolder(folder);
  }
}
