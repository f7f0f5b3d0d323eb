// A job's arguments and variables pass through a shell on their way to it. This file escapes them for that.
//
// 1. Spark escapes only `$` and quotes in an argument, and nothing in a variable. See `escapeForShell` in
//    https://github.com/apache/spark/blob/05f7e04a85ba5e1425362e57b776508f7c72283a/resource-managers/yarn/src/main/scala/org/apache/spark/deploy/yarn/YarnSparkHadoopUtil.scala
// 2. YARN expands its placeholders: `{{NAME}}`, `<LOG_DIR>` and `<CPS>`.
//    https://github.com/apache/hadoop/blob/02ab202a2b4cf62a57e494641220fef8c5779698/hadoop-yarn-project/hadoop-yarn/hadoop-yarn-api/src/main/java/org/apache/hadoop/yarn/api/ApplicationConstants.java
// 3. YARN hands the result to bash inside double quotes, where backticks and backslashes still have their meaning.
import type { Finding } from "../../../support/findings";
import { componentFinding } from "../checks";
import { isExpression, literal, tryParse } from "../expressions/parse";
import { constantOf, isCallOf, readsParameter } from "../expressions/queries";
import { allMarkers } from "../markers";
import {
  compile,
  escapeText,
  expand,
  isLiteral,
  MAX_EXPRESSION_LENGTH,
  smallestContext,
  type TextContext,
  toCode,
} from "./compile";
import { readsSecret } from "./secrets";

type Replacement = [from: string, to: string];

/** Bash drops a backslash and the line feed after it. Inside a placeholder, the pair hides it from YARN. */
const LINE_CONTINUATION = "\\\n";

/** Applied in this order. Each pair of braces is listed twice, because one pass leaves a pair in a run of three. */
const ARGUMENT_ESCAPES: Replacement[] = [
  ["\\", "\\\\"],
  ["`", "\\`"],
  ["{{", `{${LINE_CONTINUATION}{`],
  ["{{", `{${LINE_CONTINUATION}{`],
  ["}}", `}${LINE_CONTINUATION}}`],
  ["}}", `}${LINE_CONTINUATION}}`],
  ["<LOG_DIR>", `<${LINE_CONTINUATION}LOG_DIR>`],
  ["<CPS>", `<${LINE_CONTINUATION}CPS>`],
];
/** A variable also needs the escapes that Spark adds to an argument. */
const VARIABLE_ESCAPES: Replacement[] = [...ARGUMENT_ESCAPES, ["$", "\\$"], ['"', '\\"']];

const YARN_PLACEHOLDER = /\{\{|\}\}|<LOG_DIR>|<CPS>/;
/** What bash acts on in an argument: a backtick, or a backslash before `\`, `$`, `"` or a line feed. */
const SPECIAL_TO_SHELL = /`|\\[\\$"\n]/;
/** An escape that `ARGUMENT_ESCAPES` writes: a backslash before `\`, a backtick or a line feed. */
const ARGUMENT_ESCAPE_SEQUENCE = /\\[\\`\n]/g;
/** A backtick, or a backslash that would cancel the one that Spark puts before `$` or `"`. */
const BREAKS_QUOTING = /`|\\[$"]/;
/** Any escape that bash reads inside double quotes. Its group is the escaped character. */
const SHELL_ESCAPE_SEQUENCE = /\\([\\`$"\n])/g;

/**
 * What is not safe in a variable that is sent unescaped. It may be expanded or run (a backtick, `$(`, `${`, `$[`, a
 * placeholder of YARN's), break the shell's quotes (`"`, a final backslash), or be trimmed (a space at either end).
 */
export const UNSAFE_IN_VARIABLE = /[`"]|\$[({[]|\{\{|<LOG_DIR>|<CPS>|\\$|^\s|\s$/;

/** The compiled texts that are sent to a job. */
export interface CompiledTexts {
  arguments: string[];
  /** Only those that go to the executors unescaped. */
  variables: string[];
}

/** Whether YARN or its shell would change this argument on its way to the job. */
export function isAlteredByYarn(text: string): boolean {
  return YARN_PLACEHOLDER.test(text) || SPECIAL_TO_SHELL.test(text);
}

/** Like `compile`, for a job's argument. Text that YARN would leave alone gets no escapes. */
export function compileArgument(text: string, context: TextContext): string {
  const parts = expand(text, context);
  const hasUnsafeLiteral = parts.filter(isLiteral).some(isAlteredByYarn);
  if (parts.every(isLiteral)) {
    const plainText = parts.join("");
    return escapeText(hasUnsafeLiteral ? applyEscapes(plainText, ARGUMENT_ESCAPES) : plainText);
  }

  const code = toCode(parts);
  const escapesParameter = readsEscapedParameter(code, context) && !isTooLongToEscape(text, context);
  const needsEscapes = hasUnsafeLiteral || escapesParameter || readsSecret(text, context.secureActivities);
  return needsEscapes ? `@${escapeAtRunTime(code, ARGUMENT_ESCAPES)}` : `@${code}`;
}

/**
 * Whether an argument reads a parameter that should be escaped, and fits in an expression only without the escapes. It
 * goes by the shortest names, so that the check and the deploy agree.
 */
export function isTooLongToEscape(text: string, context: TextContext): boolean {
  const code = toCode(expand(text, smallestContext(context.parameterTypes)));
  const fitsOnlyAsItIs =
    code.length < MAX_EXPRESSION_LENGTH && escapeAtRunTime(code, ARGUMENT_ESCAPES).length >= MAX_EXPRESSION_LENGTH;
  return fitsOnlyAsItIs && readsEscapedParameter(code, context);
}

function readsEscapedParameter(code: string, { escapedParameters = [] }: TextContext): boolean {
  return escapedParameters.some((name) => readsParameter(`@${code}`, name));
}

/** Like `compile`, for the value of a variable. `padding` is put at both ends, unescaped. */
export function compileVariable(text: string, context: TextContext, padding = ""): string {
  const parts = expand(text, context);
  if (parts.every(isLiteral)) {
    const escaped = applyEscapes(parts.join(""), VARIABLE_ESCAPES);
    return escapeText(padding + escaped + padding);
  }
  const code = escapeAtRunTime(toCode(parts), VARIABLE_ESCAPES);
  return `@${toCode([padding, { code }, padding])}`;
}

function applyEscapes(text: string, escapes: Replacement[]): string {
  let escaped = text;
  for (const [from, to] of escapes) {
    escaped = escaped.split(from).join(to);
  }
  return escaped;
}

/** Wraps `code` in calls of Data Factory's `replace()`, so that its value is escaped during the run. */
function escapeAtRunTime(code: string, escapes: Replacement[]): string {
  let wrapped = `string(${code})`;
  for (const [from, to] of escapes) {
    wrapped = `replace(${wrapped}, ${literal(from)}, ${literal(to)})`;
  }
  return wrapped;
}

/** Whether a run may fill the text with something that is not safe in a shell: JSON, a secret or untrusted text. */
export function needsRunTimeEscapes(text: string, context: TextContext): boolean {
  if (allMarkers(text).some(({ helper }) => helper === "expression" || helper === "vaultSecret")) return true;

  const { parameterTypes, escapedParameters = [] } = context;
  const secureParameters = Object.keys(parameterTypes).filter((name) => parameterTypes[name] === "SecureString");
  const compiled = compile(text, context);
  return [...escapedParameters, ...secureParameters].some((name) => readsParameter(compiled, name));
}

/** The expression that `compileArgument` wrapped in run-time escapes, or `undefined` if it has no such wrapping. */
export function withoutRunTimeEscapes(compiled: string): string | undefined {
  const code = compiled.slice(1);
  let node = isExpression(compiled) ? tryParse(code) : undefined;
  // The last escape is the outermost call.
  for (const [from, to] of ARGUMENT_ESCAPES.toReversed()) {
    if (!isCallOf(node, "replace") || node.args.length !== 3) return undefined;
    const [inner, fromNode, toNode] = node.args;
    if (constantOf(fromNode) !== from || constantOf(toNode) !== to) return undefined;
    node = inner;
  }
  if (!isCallOf(node, "string") || node.args.length === 0) return undefined;
  const [original] = node.args;
  return `@${code.slice(original.start, original.end)}`;
}

/** A text as it is sent in an argument, and in a variable. */
export function escapedForms(text: string): string[] {
  return [applyEscapes(text, ARGUMENT_ESCAPES), applyEscapes(text, VARIABLE_ESCAPES)];
}

/** Removes the escapes from a text, as the shell does. */
export function removeShellEscapes(sent: string): string {
  return sent.replace(SHELL_ESCAPE_SEQUENCE, (_, character: string) => (character === "\n" ? "" : character));
}

/** What a job receives for this argument, or `undefined` if YARN or the shell would expand or run a part of it. */
export function afterShell(sent: string): string | undefined {
  // What is escaped already is harmless, so a letter stands in for it.
  const withoutEscapes = sent.replace(ARGUMENT_ESCAPE_SEQUENCE, "x");
  if (YARN_PLACEHOLDER.test(sent) || BREAKS_QUOTING.test(withoutEscapes)) return undefined;
  return removeShellEscapes(sent);
}

/** The parameters whose values are escaped during a run: those that hold JSON, and those that a blob trigger sets. */
export function parametersToEscape(parameterTypes: Record<string, string>, setByBlobTriggers: string[]): string[] {
  return Object.keys(parameterTypes).filter(
    (name) => /Array|Object/.test(parameterTypes[name]) || setByBlobTriggers.includes(name),
  );
}

/** Gives a warning if the shell would alter this value of a parameter, and one of the texts reads it unescaped. */
export function checkParameterValue(parameter: string, value: string, sent: CompiledTexts): Finding | undefined {
  const readsUnescaped = (text: string): boolean => !withoutRunTimeEscapes(text) && readsParameter(text, parameter);
  if (isAlteredByYarn(value) && sent.arguments.some(readsUnescaped)) {
    return alteredByShellWarning("a backtick, {{, }} or a backslash", "arguments");
  }
  if (UNSAFE_IN_VARIABLE.test(value) && sent.variables.some(readsUnescaped)) {
    return alteredByShellWarning("a quote, a backtick, $(, {{ or an outer space", "env");
  }
  return undefined;
}

function alteredByShellWarning(characters: string, property: "arguments" | "env"): Finding {
  return componentFinding(
    "parameter-altered-by-shell",
    `has ${characters} that YARN's shell alters in a job's ${property}, and may run as a command.`,
    "Pass such text in an Array or an Object parameter.",
  );
}
