// Reads what a Python project says about itself, without running any of it.
import { fromToml, packageName } from "../../../bundle";
import { ifReadable } from "../../../support/errors";
import { foldersAbove } from "../../../support/files";
import { readIni } from "../../../support/ini";
import { CONDA_FILE, linesOfCondaFile } from "./conda";
import type { Repository } from "./repository";

const METADATA_FILE = /(^|\/)(pyproject\.toml|setup\.py|setup\.cfg)$/;
/**
 * A script in any of those files, such as `etl = "shop.cli:main"`, `"etl=shop.cli:main"` or Poetry's
 * `etl = { callable = "shop.cli:main" }`. Captures its name and its function.
 */
const SCRIPT = /([\w.-]+)["']?\s*=\s*(?:\{[^}]*?["']|["'])?([A-Za-z_][\w.]*:[A-Za-z_][\w.]*)/g;

/** Captures the minor version of the lowest Python in ">=3.10", "^3.10", "<4,>=3.10" or "3.10.4". */
const LOWEST_MINOR = /(?<![<!]=?\s*|[\d.])3\.(\d+)/;

interface Pyproject {
  project?: { "requires-python"?: unknown };
  tool?: { poetry?: { dependencies?: { python?: unknown } } };
}

/** The files that may say which Pythons a project allows, in order, each with the place that its own tool looks in. */
const PYTHON_DECLARATIONS: [fileName: RegExp, read: (text: string) => unknown][] = [
  [/^pyproject\.toml$/, pythonOfPyproject],
  [/^setup\.py$/, (text) => /\bpython_requires\s*=\s*["']([^"']*)/.exec(text)?.[1]],
  [/^setup\.cfg$/, (text) => readIni(text).get("options", "python_requires")],
  [/^Pipfile$/, (text) => Object.values(fromToml<{ requires?: object }>(text).requires ?? {})[0] as unknown],
  [CONDA_FILE, (text) => linesOfCondaFile(text).find((line) => packageName(line) === "python")],
  [/^\.python-version$/, (text) => /^(?!#).*3\..*/m.exec(text)?.[0]],
];

/** The console scripts of the repository's projects, each as "module:function". Some may be of no module here. */
export function consoleScripts(repository: Repository): { name: string; target: string }[] {
  const texts = repository.find(METADATA_FILE).map((path) => ifReadable(() => repository.read(path)) ?? "");
  const matches = texts.flatMap((text) => [...text.replace(/^\s*#.*/gm, "").matchAll(SCRIPT)]);
  const nameByTarget = new Map(matches.map(([, name, target]) => [target, name]));
  return [...nameByTarget].map(([target, name]) => ({ name, target }));
}

/** The lowest minor version of Python 3 that the project around a file asks for, if it says. */
export function lowestDeclaredPython(repository: Repository, path: string): number | undefined {
  for (const folder of foldersAbove(path)) {
    for (const [fileName, read] of PYTHON_DECLARATIONS) {
      const files = repository.files.filter(
        (file) => file.path.startsWith(folder) && fileName.test(file.path.slice(folder.length)),
      );
      const constraints = files.map((file) => ifReadable(() => read(repository.read(file.path))));
      const minor = LOWEST_MINOR.exec(constraints.join(" "))?.[1];
      if (minor) return Number(minor);
    }
  }
  return undefined;
}

function pythonOfPyproject(text: string): unknown {
  const { project, tool } = fromToml<Pyproject>(text);
  return project?.["requires-python"] ?? tool?.poetry?.dependencies?.python;
}
