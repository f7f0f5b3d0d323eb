import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { type EntryModule, entryModuleOf, members } from "../bundle";
import { ifReadable } from "../support/errors";
import { prefixesOf } from "./dottedNames";
import { type Import, MAIN, type Outline, UNKNOWN_OUTLINE } from "./outline";
import { outlineOf } from "./outlineCache";

/**
 * A file that Python can import, such as `a/b.py`, `a/__init__.pyc` or `a/b.cpython-38-x86_64-linux-gnu.so`. It
 * captures the module's path with no extension, and `/__init__` if the module is a package.
 */
const MODULE_FILE = /^(.*?)(\/__init__)?(\.py|(?:\.[\w-]+)?\.(?:so|pyd)|\.pyc)$/;
/** A file on the Python path with any other extension is taken to be a zip. */
const SINGLE_MODULE_EXTENSIONS = [".py", ".pyc", ".so"];
const END_OF_LEADING_DOTS = /[^.]|$/;

/** A file that Python may import. */
export interface PythonFile {
  /** Relative to the folder or zip on the Python path that holds it. */
  path: string;
  /** The path that messages show. */
  displayPath: string;
  /** Whether it is the job's own source, and not a part of a library. */
  isJobCode: boolean;
  isZipped: boolean;
  isLauncher?: boolean;
  read: () => Buffer;
}

export interface Module {
  /** The full name, such as `etl.clean`. */
  name: string;
  isPackage: boolean;
  /** Undefined for a folder with no `__init__.py`. */
  file?: PythonFile;
  /** For such a folder: a library's zip that holds it. Set only if no zip has an entry for the folder itself. */
  hiddenIn?: string;
}

/** The files that a file on the Python path provides: itself, or a zip's members. Undefined for an unreadable zip. */
export function pythonFilesIn(source: string, displayPath = source): PythonFile[] | undefined {
  if (SINGLE_MODULE_EXTENSIONS.some((extension) => source.endsWith(extension))) {
    return [
      {
        path: basename(source),
        displayPath,
        isJobCode: true,
        isZipped: false,
        read: () => readFileSync(source),
      },
    ];
  }
  return ifReadable(() =>
    [...members(source)].map(({ name, read }) => ({
      path: name,
      displayPath: `${displayPath}/${name}`,
      isJobCode: false,
      isZipped: true,
      read,
    })),
  );
}

/** The modules that a job ships, and so can import besides those of the cluster. */
export class ImportPath {
  /** The module that the job starts in. For a launcher, that is the module that it runs, if the job ships that. */
  readonly entry: Module;
  /** What the entry file runs, if it is a launcher. */
  readonly entryModule?: EntryModule;
  /** By full name. */
  readonly modules = new Map<string, Module>();
  private readonly outlines = new Map<Module, Outline>();

  /**
   * @param files If two files give a module the same name, the first is used, except that a package replaces a plain
   *   module.
   * @param python The cluster's version of Python, if it is known.
   */
  constructor(
    entry: PythonFile,
    readonly files: PythonFile[],
    readonly python?: string,
  ) {
    this.entryModule = entry.isLauncher ? entryModuleOf(entry.path) : undefined;
    for (const file of this.entryModule ? files : [...files, entry]) {
      this.addFile(file);
    }
    this.entry = this.launchedModule() ?? { name: MAIN, isPackage: false, file: entry };
  }

  /** The shipped module that the launcher runs. To run a package is to run its `__main__.py`. */
  launchedModule(): Module | undefined {
    if (!this.entryModule) return undefined;
    const { module: name, functionName } = this.entryModule;
    const named = this.modules.get(name);
    const module = named?.isPackage && !functionName ? this.modules.get(`${name}.${MAIN}`) : named;
    return module?.file && module;
  }

  /** The modules that are the job's own source. */
  jobModules(): Module[] {
    return [...this.modules.values()].filter(({ file }) => file?.isJobCode);
  }

  /** A module's outline. Its file is read when the outline is first asked for. */
  outline(module: Module): Outline {
    const outline = this.outlines.get(module) ?? this.readOutline(module);
    this.outlines.set(module, outline);
    return outline;
  }

  /** The full name of the module that an import asks for. Undefined if a relative import goes above the top package. */
  absoluteName({ module }: Pick<Import, "module">, importer: Module): string | undefined {
    const dots = module.search(END_OF_LEADING_DOTS);
    if (dots === 0) return module;

    // The first dot stands for the importer's package, and each further dot goes up one level.
    const importerParts = importer.name.split(".");
    const packageDepth = importer.isPackage ? importerParts.length : importerParts.length - 1;
    const baseDepth = packageDepth - (dots - 1);
    if (baseDepth <= 0) return undefined;
    return [...importerParts.slice(0, baseDepth), module.slice(dots)].filter(Boolean).join(".");
  }

  /** Those of `a`, `a.b` and `a.b.c` that the job ships, for the name `a.b.c`. */
  modulesAlong(name: string): Module[] {
    return this.shippedAmong(prefixesOf(name));
  }

  /** The shipped modules that an import statement runs. */
  modulesLoadedBy(statement: Import, importer: Module): Module[] {
    const name = this.absoluteName(statement, importer);
    if (name === undefined || statement.neededBy) return [];
    const submodules = this.shippedAmong(statement.names.map((member) => `${name}.${member}`));
    return [...this.modulesAlong(name), ...submodules];
  }

  private shippedAmong(names: string[]): Module[] {
    return names.map((name) => this.modules.get(name)).filter((module) => module !== undefined);
  }

  /** Adds each folder above a file as a package, and the file itself if it is a module. */
  private addFile(file: PythonFile): void {
    const [, modulePath, initSuffix] = MODULE_FILE.exec(file.path) ?? [];
    const parts = (modulePath ?? file.path).split("/");
    for (let depth = 1; depth < parts.length; depth++) {
      const name = parts.slice(0, depth).join(".");
      // In a zip, Python finds such a folder only by its own entry: https://github.com/python/cpython/issues/59110
      const isFolderEntry = depth === parts.length - 1 && file.path.endsWith("/");
      const isVisible = file.isJobCode || !file.isZipped || isFolderEntry;
      const folder = this.modules.get(name) ?? {
        name,
        isPackage: true,
        hiddenIn: file.displayPath.slice(0, -file.path.length - 1),
      };
      if (isVisible) delete folder.hiddenIn;
      this.modules.set(name, folder);
    }
    if (!modulePath) return;

    const name = parts.join(".");
    const isPackage = initSuffix !== undefined;
    const existing = this.modules.get(name);
    if (!existing?.file || (isPackage && !existing.isPackage)) {
      this.modules.set(name, { name, isPackage, file });
    }
  }

  private readOutline({ file }: Module): Outline {
    // A folder with no __init__.py defines no names.
    if (!file) return { ...UNKNOWN_OUTLINE, hasDynamicNames: false };
    const content = file.path.endsWith(".py") ? ifReadable(file.read) : undefined;
    return content ? outlineOf(content, this.python, file.isJobCode) : UNKNOWN_OUTLINE;
  }
}
