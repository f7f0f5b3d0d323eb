// Checks the texts that a job passes to its program.
import { quote } from "../../support/wording";
import { readsParameter } from "../core/expressions/queries";
import { fillMarkers, hasMarker } from "../core/markers";
import type { Arg } from "../core/rules/arg";
import { refine, type Rule } from "../core/rules/shapes";
import type { TextContext } from "../core/text/compile";
import { checkParameterValue, compileArgument, isTooLongToEscape } from "../core/text/shell";
import { canSendUnescaped } from "./env";
import { commandLineTexts } from "./jobUris";

/** Options of spark-submit, each with the job's argument that does the same. */
const SUBMIT_OPTIONS: Record<string, string> = {
  "--packages": "packages",
  "--jars": "jars",
  "--py-files": "pyFiles",
  "--conf": "sparkConfig",
  "--driver-memory": "driver.memory",
  "--driver-cores": "driver.cores",
  "--executor-memory": "executor.memory",
  "--executor-cores": "executor.cores",
  "--num-executors": "executor.instances",
};

/** The `--jars` of "--jars", "--jars=a.jar" or "--jars a.jar". */
const LEADING_LONG_OPTION = /^--[a-z-]+(?=$|[= ])/;
/** An option and its value with spaces between them: "--date 2027-01-31". */
const OPTION_WITH_VALUE = /^(--?[a-zA-Z][\w-]*) +(\S.*)$/;
/** Settings that YARN puts in a shell command unescaped, such as `spark.executorEnv.TZ`. */
const SETTING_IN_SHELL = /^spark\.(yarn\.appMasterEnv\.|executorEnv\.|.*\.extra(JavaOptions|ClassPath|LibraryPath)$)/;

/** The rule for one item of a job's `arguments`. It warns of items that were written as if for a command line. */
export function programArgument(text: Rule<string>): Rule<string> {
  return refine(text, (value, arg) => {
    const literal = fillMarkers(value, "…");
    const option = LEADING_LONG_OPTION.exec(literal)?.[0] ?? "";
    const joined = OPTION_WITH_VALUE.exec(literal);
    if (Object.hasOwn(SUBMIT_OPTIONS, option)) {
      arg.report(
        "spark-submit-option",
        "goes to your program, not to spark-submit.",
        `For Spark, use the job's ${SUBMIT_OPTIONS[option]}.`,
      );
    } else if (joined) {
      arg.report(
        "joined-arguments",
        "reaches the program as one argument.",
        "Give the option and its value as two items.",
        `Did you mean ${quote(joined[1])}, ${quote(joined[2])}?`,
      );
    }
    return value;
  });
}

/**
 * Warns where the value of a parameter would reach YARN's shell unescaped.
 * @param parameterValues Each value that a default or a trigger gives to a parameter, after that parameter's name.
 * @param filledByBlobs The parameters that a blob trigger sets.
 */
export function checkParametersInShell(
  jobs: Arg,
  context: TextContext,
  parameterValues: [string, Arg][],
  filledByBlobs: string[],
): void {
  checkParameterValues(jobs, context, parameterValues);
  for (const job of jobs.children) {
    checkBlobNamesInShell(job, context, filledByBlobs);
    for (const arg of commandLineTexts(job)) checkRoomForEscapes(arg, context);
  }
}

function checkRoomForEscapes(arg: Arg, context: TextContext): void {
  if (compileIfHasHelper(arg, context) === "" || !isTooLongToEscape(arg.value as string, context)) return;
  const problem = "is too long to be escaped for YARN's shell, which may alter its parameter or run it as a command.";
  arg.withoutValue.report("parameter-altered-by-shell", problem, "Give the parameter an argument of its own.");
}

function checkParameterValues(jobs: Arg, context: TextContext, parameterValues: [string, Arg][]): void {
  const programArguments = jobs.children.flatMap(commandLineTexts);
  const unescapedVariables = jobs.children
    .flatMap((job) => job.at("env").children)
    .filter(({ value }) => typeof value === "string" && canSendUnescaped(value, context));
  const compiledTexts = {
    arguments: programArguments.map((arg) => compileIfHasHelper(arg, context)),
    variables: unescapedVariables.map((arg) => compileIfHasHelper(arg, context)),
  };

  for (const [name, arg] of parameterValues) {
    if (typeof arg.value !== "string") continue;
    const warning = checkParameterValue(name, arg.value, compiledTexts);
    if (!warning) continue;
    const reporter = context.parameterTypes[name] === "SecureString" ? arg.masked : arg;
    reporter.add(warning);
  }
}

/** A job's settings and variables that a shell reads, and that cannot be escaped for it. */
export function textsInShell(job: Arg): Arg[] {
  const settings = childrenByKey(job.at("sparkConfig"), (key) => SETTING_IN_SHELL.test(key));
  const variables = childrenByKey(job.at("env"), (name) => name.startsWith("SPARK") || name === "PYTHONPATH");
  return [...settings, ...variables];
}

function checkBlobNamesInShell(job: Arg, context: TextContext, filledByBlobs: string[]): void {
  for (const arg of textsInShell(job)) {
    const mayHoldBlobName = filledByBlobs.some((name) => readsParameter(compileIfHasHelper(arg, context), name));
    if (mayHoldBlobName) {
      arg.withoutValue.report(
        "blob-name-reaches-shell",
        "passes through a shell, so whoever can name a blob can run a command.",
        "Use arguments for it.",
      );
    }
  }
}

function childrenByKey(arg: Arg, isWanted: (key: string) => boolean): Arg[] {
  return arg.keys.filter(isWanted).map((key) => arg.at(key));
}

/** A text with no helper reads no parameter, so it gives "". */
function compileIfHasHelper({ value }: Arg, context: TextContext): string {
  return typeof value === "string" && hasMarker(value) ? compileArgument(value, context) : "";
}
