// Turns Data Factory's strings and expressions into the library's text, with helpers such as `parameter()`.
import { expressions, marker, MARKER_PREFIX, shell, splitMarkers } from "../../components/internal";
import { isRecord } from "../../support/records";

/** The parameters of the pipeline that a text is in. */
export interface PipelineParameters {
  names: string[];
  /** Those whose values the library escapes for the shell during a run. */
  escapedNames: string[];
}

/** The helper for each of a trigger's times, by the path that reads it. */
const TRIGGER_TIME_HELPERS = {
  "trigger.scheduledtime": "scheduledTime",
  "trigger.outputs.windowstarttime": "windowStart",
  "trigger.outputs.windowendtime": "windowEnd",
} as const;

const WRAPPER_TYPE = /^(expression|securestring)$/i;

/** The `value` of a wrapper such as `{ "type": "Expression", "value": … }`. Anything else is given back as it is. */
export function unwrap(value: unknown): unknown {
  return isRecord(value) && WRAPPER_TYPE.test(String(value.type)) ? value.value : value;
}

/** Whether Data Factory works the value out during a run. */
export function isDynamic(value: unknown): boolean {
  const text = unwrap(value);
  const template = expressions.parseTemplate(typeof text === "string" ? text : "");
  return "whole" in template || template.parts.some((part) => typeof part !== "string");
}

/** One of Data Factory's values as text of the same meaning, with our helpers for its expressions. */
export function importText(value: unknown, parameterNames: string[]): string {
  const text = unwrap(value);
  if (typeof text !== "string") return keepMarkersAsText(JSON.stringify(text ?? null));

  const template = expressions.parseTemplate(keepMarkersAsText(text));
  if ("whole" in template) {
    return codeToHelpers(template.whole, parameterNames) ?? marker("expression", template.whole.trim());
  }

  const parts = template.parts.filter((part) => part !== "");
  const importedParts = parts.map((part) => {
    if (typeof part === "string") return part;
    // An expression() that stands alone keeps the type of its value, but @{...} always gives a string.
    // https://github.com/MicrosoftDocs/azure-docs/blob/030ef88d1f9042168e09e07783329811a28fcce8/articles/data-factory/control-flow-expression-language-functions.md#expressions
    const stringCode = parts.length > 1 ? part.code.trim() : `string(${part.code})`;
    return codeToHelpers(part.code, parameterNames) ?? marker("expression", stringCode);
  });
  return importedParts.join("");
}

/**
 * Like `importText`, for a job's argument. An argument passes through YARN's shell, and the job must receive the same
 * text as it did from the original pipeline.
 * @param warnOfShell Called if the shell alters the argument, which the result preserves.
 */
export function importArgument(value: unknown, parameters: PipelineParameters, warnOfShell: () => void): string {
  const sent = unwrap(value);
  if (typeof sent !== "string") {
    // Any other value is sent as JSON, in which "@{" does not start an expression.
    const json = JSON.stringify(sent ?? null).replace(/@\{/g, "@@{");
    return importArgument(json, parameters, warnOfShell);
  }

  // The library escapes plain text for the shell, so a constant can be written as the job receives it.
  const constant = expressions.constantText(sent);
  const received = constant === undefined ? undefined : shell.afterShell(constant);
  if (received !== undefined) return keepMarkersAsText(received);

  const unescaped = shell.withoutRunTimeEscapes(sent);
  const text = importText(unescaped ?? sent, parameters.names);
  const pieces = splitMarkers(constant === undefined ? text : keepMarkersAsText(constant));
  const isAltered = pieces.some((piece) => typeof piece === "string" && shell.isAlteredByYarn(piece));

  // The argument has the library's own run-time escapes. They can be left out if the library will add them again.
  if (unescaped) {
    const willBeEscaped =
      isAltered || parameters.escapedNames.some((name) => expressions.readsParameter(unescaped, name));
    return willBeEscaped ? text : marker("expression", keepMarkersAsText(sent));
  }
  if (!isAltered) return text;

  warnOfShell();
  return pieces
    .map((piece) =>
      typeof piece === "string" ? toUnescapedText(piece) : marker(piece.helper, piece.argument, piece.options),
    )
    .join("");
}

/**
 * Keeps the library from taking the factory's own text for one of its markers, by giving a character of it as an
 * expression. That works between the quotes of another expression too.
 */
function keepMarkersAsText(text: string): string {
  return text.replaceAll(
    MARKER_PREFIX,
    () => `<<${marker("expression", "concat('s')")}${MARKER_PREFIX.slice("<<s".length)}`,
  );
}

/** Wraps text in `expression()`, which the library sends as it is. Plain text would be escaped for the shell. */
function toUnescapedText(text: string): string {
  return marker("expression", `concat(${expressions.literal(text)})`);
}

/** An expression's code as plain text and helpers other than `expression()`, if those can express all of it. */
function codeToHelpers(code: string, parameterNames: string[]): string | undefined {
  const tree = expressions.tryParse(code);
  return tree && nodeToHelpers(tree, parameterNames);
}

function nodeToHelpers(node: expressions.Expression, parameterNames: string[]): string | undefined {
  if (node.kind === "literal") return typeof node.value === "string" ? node.value : undefined;
  if (node.kind === "helper") return undefined;
  if (node.kind === "member") {
    const path = dottedPathOf(node);
    const parameter = parameterNames.find((name) => path === `pipeline.parameters.${name.toLowerCase()}`);
    return parameter === undefined ? triggerTimeHelper(path, "") : marker("parameter", parameter);
  }

  const functionName = node.name.toLowerCase();
  if (functionName === "formatdatetime") {
    const [time, format] = node.args;
    return format?.kind === "literal" ? triggerTimeHelper(dottedPathOf(time), String(format.value)) : undefined;
  }
  if (functionName !== "concat" && functionName !== "string") return undefined;
  const operands = node.args.map((arg) => nodeToHelpers(arg, parameterNames));
  return operands.includes(undefined) ? undefined : operands.join("");
}

/** The helper for the trigger's time at this path, or `undefined` if the path reads something else. */
function triggerTimeHelper(path: string, format: string): string | undefined {
  if (!Object.hasOwn(TRIGGER_TIME_HELPERS, path)) return undefined;
  return marker(TRIGGER_TIME_HELPERS[path as keyof typeof TRIGGER_TIME_HELPERS], format);
}

/** `pipeline().parameters.Day` as "pipeline.parameters.day". Empty for an expression that is not such a path. */
function dottedPathOf(node: expressions.Expression): string {
  return expressions.pathOf(node)?.join(".").toLowerCase() ?? "";
}
