import { existsSync } from "node:fs";
import { join } from "node:path";
import { bundleFinding, INTERPRETER_ARCHIVE, packageName, resolveLocal, splitRequirement } from "../bundle";
import type { Finding } from "../support/findings";
import { didYouMean, nearestIdentifier, quote } from "../support/wording";
import { mayDefine } from "./checkNames";
import { checkAvailable, isBuiltIn } from "./cluster";
import { topLevelOf } from "./dottedNames";
import type { ModuleBlock } from "./follow";
import { packagesProviding, wellKnownPackageOf } from "./importNames";
import type { ImportPath, Module } from "./importPath";
import type { PythonJob } from "./job";
import { type Import, MAIN } from "./outline";
import type { Reachability } from "./reachability";
import { factsOfKind } from "./values";
import { FILE_MARK } from "./values/operators";
import { isWholeText } from "./values/value";

const REQUIREMENTS_FILES = ["requirements.txt", "pyproject.toml", "Pipfile"];
const IDENTIFIER = /^[\p{L}_][\p{L}\p{N}_]*$/u;

/** Finds the imports of a job that would fail on the cluster. */
export class ImportChecker {
  /** A module that is not shipped is reported only at its first import. */
  private readonly reportedModules = new Set<string>();

  constructor(
    private readonly job: PythonJob,
    private readonly importPath: ImportPath,
    private readonly reachability: Reachability,
  ) {}

  /** The finding for an import statement that would fail. `importer` is the code that has the statement. */
  checkImport(statement: Import, importer: ModuleBlock): Finding | undefined {
    const name = this.importPath.absoluteName(statement, importer.module);
    if (name === undefined) return this.relativeImportFinding(importer.module);

    const members = statement.names.filter((member) => member !== "*");
    const topLevel = topLevelOf(name);
    if (this.comesFromCluster(topLevel)) {
      const fullNames = [name, ...members.map((member) => `${name}.${member}`)];
      return fullNames.map((fullName) => this.checkBuiltIn(fullName)).find(Boolean);
    }
    const modules = this.importPath.modulesAlong(name);
    if (modules.length === 0) return this.checkUnshipped(topLevel, importer, statement.neededBy);
    const hidden = modules.find(({ hiddenIn }) => hiddenIn);
    if (hidden) return this.checkHiddenPackage(hidden);
    // A library's imports of shipped modules are not checked, because it may create its modules at run time.
    return importer.module.file?.isJobCode ? this.checkShipped(name, members, importer) : undefined;
  }

  /** The finding for a call of `import_module` that names one module, in one of the job's packages that lacks it. */
  checkPickedNames(names: string[], importer: ModuleBlock): Finding | undefined {
    const [name] = names;
    if (names.length !== 1 || !isWholeText(name)) return undefined;
    const isInOwnPackage = this.importPath.modulesAlong(name).some(({ file }) => file?.isJobCode);
    return isInOwnPackage ? this.checkShipped(name, [], importer) : undefined;
  }

  private checkHiddenPackage({ name, hiddenIn }: Module): Finding | undefined {
    if (this.job.clusterMayHave(name) || this.reportedModules.has(name)) return undefined;
    this.reportedModules.add(name);
    const problem = `imports ${name}, a package with no __init__.py, which Python cannot find inside ${hiddenIn}.`;
    const fix = hiddenIn?.endsWith(".whl")
      ? "Ship the wheel in python.requirements instead, which unpacks it."
      : "Give the package an __init__.py.";
    return bundleFinding("import-fails", problem, fix);
  }

  /** The finding for a name in the standard library or in PySpark that the cluster's versions do not have. */
  checkBuiltIn(name: string): Finding | undefined {
    const topLevel = topLevelOf(name);
    const { python } = this.job;
    if (!python || !this.comesFromCluster(topLevel)) return undefined;
    // An installed package may stand in for a whole standard module that this Python lacks.
    if (this.job.clusterMayHave(topLevel) && checkAvailable(topLevel, python)) return undefined;
    return checkAvailable(name, python);
  }

  /** Whether a top-level module is built in, and no shipped file takes its place. */
  private comesFromCluster(topLevel: string): boolean {
    return isBuiltIn(topLevel) && !this.importPath.modules.get(topLevel)?.file;
  }

  private relativeImportFinding(importer: Module): Finding {
    const reason =
      importer.name === MAIN ? "The entry file is in no package" : `${importer.name} is not deep enough in a package`;
    const fix =
      importer.name === MAIN ? "Run it with entryModule, or name the module in full." : "Name the module in full.";
    return bundleFinding("import-fails", `${reason}, so this relative import fails.`, fix);
  }

  /** Checks an import from a package that the job ships: the module `name` must exist, and must have the `members`. */
  private checkShipped(name: string, members: string[], importer: ModuleBlock): Finding | undefined {
    const { importPath } = this;
    const parts = name.split(".");
    const modules = importPath.modulesAlong(name);
    const deepest = modules[modules.length - 1];

    if (modules.length < parts.length) {
      // A package may create its submodules at run time, and so may a plain module.
      if (modules.some((module) => importPath.outline(module).hasDynamicNames)) return undefined;
      return this.checkMissingMember(deepest, parts[modules.length], importer);
    }
    const missing = members.find(
      (member) => !importPath.modules.has(`${name}.${member}`) && !mayDefine(importPath, deepest, member),
    );
    return missing === undefined ? undefined : this.checkMissingMember(deepest, missing, importer);
  }

  /** The finding for a name or a submodule that a shipped module does not have. */
  private checkMissingMember(module: Module, member: string, importer: ModuleBlock): Finding | undefined {
    const prefix = `${module.name}.`;
    const submodules = [...this.importPath.modules.keys()]
      .filter((name) => name.startsWith(prefix))
      .map((name) => name.slice(prefix.length))
      .filter((name) => IDENTIFIER.test(name));
    const names = [...submodules, ...this.importPath.outline(module).definedNames].filter((name) => name !== member);
    const suggestion = didYouMean(nearestIdentifier(member, names));
    // A folder with no __init__.py is a namespace package, whose other modules may be anywhere on the Python path.
    if (!module.file && !suggestion) return this.checkUnshipped(prefix + member, importer);

    const fix = suggestion ?? "Correct the name, or see that its file is not excluded.";
    return bundleFinding("import-fails", `${module.name} has no ${quote(member)}.`, fix);
  }

  /** The finding for a module that is neither shipped nor built in, unless the job may get it in another way. */
  private checkUnshipped(name: string, importer: ModuleBlock, neededBy?: string): Finding | undefined {
    const { job } = this;
    if (!job.python || job.clusterMayHave(name) || this.reportedModules.has(name)) return undefined;
    // A package is often optional if only a function that may not be called leads to its import.
    const surelyRuns = this.reachability.surely.blocks.some(({ block }) => block === importer.block);
    if (!surelyRuns) return undefined;
    // A library may put its own copies of other packages on the path, as setuptools does.
    const changesSysPath = importer.block.facts.some(({ kind }) => kind === "sysPathChange");
    if (changesSysPath && !importer.module.file?.isJobCode) return undefined;

    if (neededBy) return this.reportNeededByPyspark(name, neededBy);

    const jobModules = [...this.importPath.modules.values()]
      .filter((module) => module.file?.isJobCode && module.name.split(".").every((part) => IDENTIFIER.test(part)))
      .map((module) => module.name);
    // Such as `lib.utils` for `import utils`. The importer itself and its packages do not count.
    const nestedMatch = jobModules.find(
      (candidate) => candidate.endsWith(`.${name}`) && !`${importer.module.name}.`.startsWith(`${candidate}.`),
    );
    const isInFiles = job.bundle.blobs.has(`files/${name}.py`);
    if (this.mayBeAddedToSysPath(isInFiles, Boolean(nestedMatch))) return undefined;
    // A function may run on an executor, whose Python path does have the working directory and so `files/`.
    if (isInFiles && importer.block.isFunction) return undefined;

    this.reportedModules.add(name);
    if (isInFiles) {
      const problem = `imports ${name} from files/, which is not on the driver's Python path.`;
      return bundleFinding("module-not-shipped", problem, "Move it to pyFiles/.");
    }
    const knownCause = this.fixForLeftOut(name);
    if (knownCause)
      return bundleFinding("module-not-shipped", `imports ${name}, which the job does not ship.`, knownCause);
    // A widely used package is no slip for a module of the job's that happens to be spelt like it.
    const similarModules = nestedMatch ? [nestedMatch] : nearestIdentifier(name, jobModules);
    const suggestion = wellKnownPackageOf(name)
      ? undefined
      : didYouMean(similarModules.filter((other) => other !== importer.module.name));
    const fix = suggestion ? `${suggestion} If not: ${this.howToShip()}` : this.howToShip();
    return bundleFinding("module-not-shipped", `imports ${name}, which the job does not ship.`, fix);
  }

  private reportNeededByPyspark(name: string, neededBy: string): Finding {
    this.reportedModules.add(name);
    // HDInsight 5.1 has a pyarrow, which is reported not to load.
    const fix = name === "pyarrow" ? `${this.howToRequire()}.` : this.howToShip();
    return bundleFinding(
      "module-not-shipped",
      `uses ${neededBy}, which needs ${name}, and the job does not ship that.`,
      this.fixForLeftOut(name) ?? fix,
    );
  }

  /**
   * Whether the job's own code changes `sys.path` in a way that may lead to a module. A folder that is built from
   * `__file__` can lead only to a module in `files/`, or from inside the zip to a module that is nested in it.
   */
  private mayBeAddedToSysPath(isInFiles: boolean, isNested: boolean): boolean {
    return factsOfKind(this.reachability.possibly, "sysPathChange").some(({ fact, module }) => {
      const folders = this.reachability.values.of(fact.folder, module).flat();
      const isFromFile = folders.every((folder) => typeof folder === "string" && folder.startsWith(FILE_MARK));
      return !isFromFile || isInFiles || (isNested && module.file?.isZipped);
    });
  }

  /** The fix for a module that the project has, and that an environment marker or an exclusion leaves out. */
  private fixForLeftOut(name: string): string | undefined {
    const { bundle, folder } = this.job;
    const leftOut = bundle.requirements?.leftOut ?? [];
    const requirement = leftOut.find((line) => packagesProviding(name, [packageName(line)]).length > 0);
    if (requirement) {
      const { marker } = splitRequirement(requirement);
      return `The requirements have ${packageName(requirement)} only where ${marker}. Change that marker.`;
    }
    const places = ["", "src/"].flatMap((root) => [`${root}${name}.py`, `${root}${name}/__init__.py`]);
    const excluded = places.find((path) => !bundle.blobs.has(path) && existsSync(join(resolveLocal(folder), path)));
    const isShipped = [...bundle.modules.values()].some(({ path }) => path === excluded);
    return excluded && !isShipped
      ? `${quote(excluded)} is left out: change exclude, so that it is uploaded.`
      : undefined;
  }

  private howToShip(): string {
    if (this.job.bundle.blobs.has(INTERPRETER_ARCHIVE)) return `${this.howToRequire()}.`;
    return `${this.howToRequire()}; or, if the cluster has it, add it to python.provided.`;
  }

  private howToRequire(): string {
    const { bundle, folder } = this.job;
    if (bundle.packages) return "Add its package to the job's requirements";
    const file = REQUIREMENTS_FILES.find((name) => existsSync(join(resolveLocal(folder), name)));
    if (file) return `Set python.requirementsFile to ${quote(file)}, with its package in it`;
    return "List its package in a file, and name that in python.requirementsFile";
  }
}
