// `spark-pipeline import`: turns Data Factory's JSON files into a Pulumi program.
import { checkPlainArgs, readPlan } from "../../components/internal";
import { type Finding, formatForTerminal, isError } from "../../support/findings";
import { replaceDeep, stringsIn } from "../../support/records";
import { ImportContext } from "./context";
import { gatherFactory } from "./gather";
import { importPipelines } from "./pipelines";
import { Code, type ImportedComponent, printProgram } from "./print";

/** Runs the command: prints the program to stdout and the warnings to stderr, and gives the exit code. */
export async function importFiles(paths: string[]): Promise<number> {
  const { program, warnings } = await importProgram(paths);
  for (const warning of warnings) console.error(formatForTerminal(warning));
  process.stdout.write(program);
  return 0;
}

/** The TypeScript program for these files and folders, and the warnings about it. */
export async function importProgram(paths: string[]): Promise<{ program: string; warnings: Finding[] }> {
  const context = new ImportContext();
  const factory = gatherFactory(paths, context);
  const components = importPipelines(factory, context, paths);
  for (const component of components) reportPreviewFindings(component, context);
  const program = await printProgram(components, context);
  return { program, warnings: context.warnings };
}

/** Runs the library's own checks on a component, to warn of what its first preview will find. */
function reportPreviewFindings({ name, place, args }: ImportedComponent, context: ImportContext): void {
  const isUnknown = (part: unknown): boolean =>
    part instanceof Code || (typeof part === "string" && context.hasPlaceholder(part));
  // Config values and other components' outputs are not known yet. The checks skip a promise that never resolves.
  const checkableArgs = replaceDeep(args, (part) => (isUnknown(part) ? new Promise(() => undefined) : undefined));

  const findings = checkPlainArgs(checkableArgs, (root) => readPlan(name, root));
  for (const finding of findings.filter(({ id }) => !stringsIn(args.ignoreWarnings).includes(id))) {
    const prefix = isError(finding) ? "The preview will refuse " : "";
    context.warn(place, {
      ...finding,
      path: undefined,
      message: context.toReadable(`${prefix}${finding.path}: ${finding.message}`),
    });
  }
}
