// Compiles text that holds helpers into a string that Data Factory evaluates. "Code" here is the source of a Data
// Factory expression without its leading `@`, such as `concat('day=', pipeline().parameters.day)`.
import type * as pulumi from "@pulumi/pulumi";
import { PUBLIC_CLOUD } from "../clouds";
import { isExpression, literal, STRING_LITERAL, type TemplatePart } from "../expressions/parse";
import { mapInput, type OptionalInput } from "../inputs";
import { hasMarker, type Marker, splitMarkers } from "../markers";
import { timeCode } from "./times";

/** What it takes to write the URI of something in a storage account. */
export interface AccountAddress {
  accountName: string;
  isDataLake?: boolean;
}

/** What the helpers in a text refer to. `accountName` and `isDataLake` describe the pipeline's storage account. */
export interface TextContext extends AccountAddress {
  /** The ending of an account's host name in this cloud, such as `core.windows.net`. */
  storageSuffix: string;
  /** The account that `blobPath()` is in, when a trigger watches one that is not the pipeline's. */
  watchedAccount?: AccountAddress;
  /** The type of each declared parameter, by name. */
  parameterTypes: Record<string, string>;
  /** The parameters whose values are escaped for YARN's shell during a run. */
  escapedParameters?: string[];
  /** Gives the `container/path` of something in the job's folder. Absent outside a job. */
  inJobFolder?: (path: string) => string;
  /** The activity that reads each of `secrets` for this job, by the secret's name. */
  secretReaders?: Record<string, string>;
  /** The extra activities whose output is hidden from monitoring, and so is a secret. */
  secureActivities?: string[];
}

export const MAX_EXPRESSION_LENGTH = 8192;

const TRIGGER_BLOB_FOLDER = "triggerBody().folderPath";
const TRIGGER_BLOB_NAME = "triggerBody().fileName";

/** An `@` that would start an expression: the first character of a text, or the one in `@{`. */
const EXPRESSION_START = /^@|@(?=\{)/g;
const LITERAL_OR_MARKER = new RegExp(`${STRING_LITERAL.source}|<<[^<>]*>>`, "g");
const IDENTIFIER = /^[A-Za-z_]\w*$/;

/** The string that Data Factory evaluates to `text`, with the helpers' values filled in. */
export function compile(text: string, context: TextContext): string {
  const parts = expand(text, context);
  return parts.every(isLiteral) ? escapeText(parts.join("")) : `@${toCode(parts)}`;
}

/** `compile` for inputs. Text with no helper does not wait for the context, so that a first preview shows it. */
export function compileInput(
  text: pulumi.Input<string>,
  context: pulumi.Input<TextContext>,
  compiler = compile,
): pulumi.Input<string> {
  return mapInput(text, (resolvedText: string) => {
    const neededContext = hasMarker(resolvedText) ? context : smallestContext({});
    return mapInput(neededContext, (resolvedContext: TextContext) => compiler(resolvedText, resolvedContext));
  });
}

/** `compileInput` for any property of an activity but `arguments`. */
export function compileProperty(
  text: OptionalInput<string>,
  context: pulumi.Input<TextContext>,
  compiler = compile,
): unknown {
  return mapInput(text, (resolvedText: string) => {
    const compiled = compileInput(resolvedText, context, compiler);
    return mapInput(compiled, wrapIfExpression);
  });
}

/** Outside `arguments`, Microsoft's own templates wrap an expression in an object. */
function wrapIfExpression(compiled: string): string | { type: "Expression"; value: string } {
  return isExpression(compiled) ? { type: "Expression", value: compiled } : compiled;
}

/**
 * A stand-in for a context that is not known yet. It has the shortest names that Azure allows, so that a check on
 * length never refuses a text that would fit.
 */
export function smallestContext(parameterTypes: Record<string, string>): TextContext {
  return {
    accountName: "abc",
    storageSuffix: PUBLIC_CLOUD.storageSuffix,
    parameterTypes,
    inJobFolder: (path) => `abc/${path}`,
  };
}

/** Fills in the helpers whose values are known before a run, such as `storageUri("data")`. Others become `@{code}`. */
export function fillInKnownHelpers(text: string, context: TextContext): string {
  return expand(text, context)
    .map((part) => (isLiteral(part) ? part : `@{${part.code}}`))
    .join("");
}

/** The string that Data Factory evaluates to exactly this text. */
export function escapeText(text: string): string {
  // `@@` is the escape for a leading `@` and for `@{`, but after a leading one no other is undone. So a text with both,
  // or one that has `@@` already, is sent as a quoted string inside an expression.
  // https://learn.microsoft.com/azure/data-factory/control-flow-expression-language-functions
  const isAmbiguous = text.includes("@@") || (text.startsWith("@") && text.includes("@{", 1));
  return isAmbiguous ? `@concat(${literal(text)})` : text.replace(EXPRESSION_START, "@@");
}

/** The code in the argument of `expression()`, where a leading `@` is optional. */
export function withoutAtSign(argument: string): string {
  const trimmed = argument.trim();
  return trimmed.startsWith("@") ? trimmed.slice(1) : trimmed;
}

/** Splits a text into literal parts and parts of code, with each helper replaced by what it stands for. */
export function expand(text: string, context: TextContext): TemplatePart[] {
  const parts = splitMarkers(text).flatMap((piece) =>
    typeof piece === "string" ? [piece] : expandMarker(piece, context),
  );
  return joinLiterals(parts);
}

/** The code that evaluates to the parts joined together. */
export function toCode(parts: TemplatePart[]): string {
  const operands = joinLiterals(parts).map((part) => (isLiteral(part) ? literal(part) : part.code));
  if (operands.length === 0) return "''";
  if (operands.length === 1) return operands[0];
  return `concat(${operands.join(", ")})`;
}

/** Whether the part is plain text, and not code. */
export function isLiteral(part: TemplatePart): part is string {
  return typeof part === "string";
}

function expandMarker(marker: Marker, context: TextContext): TemplatePart[] {
  const { helper, argument } = marker;
  switch (helper) {
    case "parameter": {
      // Livy takes only strings as arguments and settings.
      // https://github.com/apache/incubator-livy/blob/1df94327f372471bd15dd452fe1dbc8488a13f03/server/src/main/scala/org/apache/livy/server/batch/CreateBatchRequest.scala
      const isString = ["String", "SecureString"].includes(context.parameterTypes[argument]);
      const code = parameterCode(argument);
      return [{ code: isString ? code : `string(${code})` }];
    }
    case "expression":
      return [{ code: expressionCode(argument, context) }];
    case "storageUri":
      return expandUri(argument, context);
    case "jobUri":
      if (!context.inJobFolder) throw new Error("jobUri() works only in a job's arguments and settings.");
      return expandUri(context.inJobFolder(argument), context);
    case "vaultSecret": {
      // The checks compile a text before the activities have their names.
      const reader = context.secretReaders?.[argument] ?? argument;
      return [{ code: `activity(${literal(reader)}).output.value` }];
    }
    case "blobPath":
      return [{ code: TRIGGER_BLOB_FOLDER }, "/", { code: TRIGGER_BLOB_NAME }];
    case "scheduledTime":
    case "windowStart":
    case "windowEnd": {
      const time = timeCode(marker);
      if (!argument) return [{ code: time }];
      const format = toCode(expand(argument, context));
      return [{ code: `formatDateTime(${time}, ${format})` }];
    }
  }
}

/** The code that reads a parameter. */
function parameterCode(name: string): string {
  const accessor = IDENTIFIER.test(name) ? `.${name}` : `[${literal(name)}]`;
  return `pipeline().parameters${accessor}`;
}

/** The user's expression, with each helper in it turned into code, whether it stands alone or inside quotes. */
function expressionCode(argument: string, context: TextContext): string {
  // This goes by tokens and not by the tree, since code that our parser refuses is still sent.
  return withoutAtSign(argument).replace(LITERAL_OR_MARKER, (token) => {
    if (token.startsWith("'")) return toCode(expand(token.slice(1, -1).replaceAll("''", "'"), context));
    const [marker] = splitMarkers(token);
    if (typeof marker === "string") return token;
    // A parameter that stands alone in an expression keeps its type: it is not turned into a string.
    return marker.helper === "parameter" ? parameterCode(marker.argument) : toCode(expandMarker(marker, context));
  });
}

/** Turns `container/path` into a URI such as `wasbs://container@account.blob.core.windows.net/path`. */
function expandUri(path: string, context: TextContext): TemplatePart[] {
  const parts = expand(path.replace(/^\/+/, ""), context);
  const [first, ...rest] = parts;

  const startsWithBlobPath = typeof first === "object" && first.code === TRIGGER_BLOB_FOLDER;
  const account = startsWithBlobPath && context.watchedAccount ? context.watchedAccount : context;
  const scheme = account.isDataLake ? "abfss://" : "wasbs://";
  const endpoint = account.isDataLake ? "dfs" : "blob";
  const host = `@${account.accountName}.${endpoint}.${context.storageSuffix}/`;

  const isContainerKnown = typeof first === "string" && (first.includes("/") || rest.length === 0);
  if (isContainerKnown) {
    const [container, ...folders] = first.split("/");
    return [scheme, container, host, folders.join("/"), ...rest];
  }
  // A helper gives some of the container's name, so the path can be split only during the run.
  const segments = `split(${toCode(parts)}, '/')`;
  return [scheme, { code: `first(${segments})` }, host, { code: `join(skip(${segments}, 1), '/')` }];
}

/** Merges neighbouring literal parts, and drops empty ones. */
function joinLiterals(parts: TemplatePart[]): TemplatePart[] {
  const joined: TemplatePart[] = [];
  for (const part of parts) {
    const previous = joined.at(-1);
    if (typeof part === "string" && typeof previous === "string") {
      joined[joined.length - 1] = previous + part;
    } else if (part !== "") {
      joined.push(part);
    }
  }
  return joined;
}
