// The wheels and eggs in `pyFiles/`. Spark puts them on the Python path as they are, and does not install them.
import { posix } from "node:path";
import { ifReadable } from "../../support/errors";
import { quote } from "../../support/wording";
import type { BundleReporter } from "../checks";
import { dependencyFolder } from "../files/choose";
import type { Bundle } from "../files/layout";
import type { LocalFile } from "../files/walk";
import { type Member, members } from "../files/zip";
import { packageName } from "./requirements";

/** Captures the package and the version in "shop_etl-1.2.0-py3-none-any.whl" or "shop_etl-1.2.0-py3.8.egg". */
const WHEEL_NAME = /^([^-]+)-(\d[^-]*)(-.*)?\.(whl|egg)$/i;
const NOT_DATA = /\.(py[cid]?|so|typed)$|\/$|^(EGG-INFO|[^/]+\.dist-info)\//;

export function checkWheels({ blobs }: Bundle, reporter: BundleReporter): void {
  const firstByPackage = new Map<string, { file: LocalFile; version: string }>();
  for (const file of blobs.values()) {
    const [, name, version] = WHEEL_NAME.exec(posix.basename(file.path)) ?? [];
    if (!name || dependencyFolder(file.path) !== "pyFiles") continue;
    const first = firstByPackage.get(packageName(name));
    if (!first) {
      firstByPackage.set(packageName(name), { file, version });
      ifReadable(() => checkData(file, reporter));
    } else if (first.version !== version) {
      const problem = `has both ${quote(first.file.path)} and ${quote(file.path)}. Python would import the first that it finds, which may be the old one.`;
      reporter.report("two-versions", problem, "Delete the old one, or name only the new one in pyFiles.");
    }
  }
}

/** Warns if a module of the wheel builds a path from `__file__`, and names one of the wheel's data files or folders. */
function checkData(wheel: LocalFile, reporter: BundleReporter): void {
  const all = [...members(wheel.source)];
  const dataFiles = all.filter(({ name }) => !NOT_DATA.test(name));
  if (dataFiles.length === 0) return;

  for (const module of all.filter(({ name }) => name.endsWith(".py"))) {
    const code = module.read().toString();
    const dataFile = code.includes("__file__") && dataFiles.find((file) => isNamedIn(code, file, module));
    if (!dataFile) continue;
    const problem = `has ${quote(wheel.path)}, whose ${module.name} looks for ${dataFile.name} beside itself, and cannot open it inside a zip.`;
    return reporter.report(
      "data-in-wheel",
      problem,
      "Ship the wheel in python.requirements instead, which unpacks it.",
    );
  }
}

/** Whether the code has, in quotes, the first step of the way from the module's folder to the file. */
function isNamedIn(code: string, file: Member, module: Member): boolean {
  const steps = posix.relative(posix.dirname(module.name), file.name).split("/");
  const firstName = steps.find((step) => step !== "..") as string;
  return [`"`, `'`, "/"].some((before) => [`"`, `'`, "/"].some((after) => code.includes(before + firstName + after)));
}
