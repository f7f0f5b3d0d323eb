import { didYouMean, nearest, quote } from "../../../support/wording";
import { findFault, type Known } from "../expressions/check";
import { functionNamed } from "../expressions/functions";
import { timeFormat } from "../expressions/functions/signature";
import { type Expression, isExpression, STRING_LITERAL, tryParse } from "../expressions/parse";
import { constantOf, expressionsIn, nodesOf, requiredParameterNames } from "../expressions/queries";
import { findKey } from "../expressions/values";
import { allMarkers, fillMarkers, hasBrokenMarker, hasMarker, type Helper, HELPERS, type Marker } from "../markers";
import { CONTAINER_NAME, CONTAINER_NAME_HINT } from "../paths";
import type { Arg } from "../rules/arg";
import { anyText } from "../rules/scalars";
import { refine, type Rule } from "../rules/shapes";
import { compile, MAX_EXPRESSION_LENGTH, smallestContext, withoutAtSign } from "./compile";
import { parameterValue, type Place } from "./places";
import { checkTimeHelper, isTimeHelper, warnOfMisreadFormat } from "./times";

/** Where a text is used, which decides what it may refer to. */
export interface TextScope {
  /** How a message names the place, such as "a job". */
  description: string;
  /** The helpers that have a value there. */
  helpers: Helper[];
  /** The type of each declared parameter, by name. */
  parameterTypes: Record<string, string>;
  /** The keys of `secrets`. Default: `vaultSecret()` is not among the helpers. */
  secretNames?: string[];
  /** What an `expression()` can read there. Default: `expression()` is not among the helpers. */
  place?: Place;
  /** How the text will be compiled, which decides its length. Default: `compile`. */
  compiler?: typeof compile;
}

/** Text that may hold helpers, whose values are filled in when the pipeline runs. */
export function runtimeText(scope: TextScope): Rule<string> {
  return refine(anyText, (text, arg) => {
    if (hasBrokenMarker(text)) reportBrokenMarker(arg);
    for (const marker of allMarkers(text)) {
      checkMarker(marker, scope, arg.withoutValue);
    }
    checkCompiledLength(text, scope, arg.withoutValue);

    const literalText = fillMarkers(text, "");
    if (expressionsIn(literalText).length > 0) {
      const problem = "looks like a Data Factory expression, but is passed on as text.";
      arg.report("expression-sent-as-text", problem, "To evaluate it, use expression().");
    }
    return text;
  });
}

function checkCompiledLength(text: string, scope: TextScope, arg: Arg): void {
  const compiler = scope.compiler ?? compile;
  const compiled = compiler(text, smallestContext(scope.parameterTypes));
  if (isExpression(compiled) && compiled.length > MAX_EXPRESSION_LENGTH) {
    const problem = "makes an expression of over 8,192 characters, Data Factory's limit.";
    arg.report("pipeline-too-large", problem, "Move the text to a file.");
  }
}

function reportBrokenMarker(arg: Arg): void {
  arg.report(
    "malformed-marker",
    "has a marker that is misspelt, cut short or inside another, so it is sent as text.",
    `Write <<spark-pipeline:HELPER:ARGUMENT>>, with %3c for < and %3e for > in ARGUMENT. HELPER is one of: ${HELPERS.join(", ")}.`,
  );
}

function checkMarker(marker: Marker, scope: TextScope, arg: Arg): void {
  const { helper, argument, options } = marker;
  if (!scope.helpers.includes(helper)) {
    reportHelperNotAllowed(helper, scope, arg);
  } else if (isTimeHelper(helper)) {
    checkTimeHelper(marker, arg);
  } else if (Object.keys(options).length > 0) {
    arg.report("malformed-marker", `gives options to ${helper}(), which has none.`, "Remove them.");
  } else if (helper === "parameter") {
    checkParameterIsDeclared(argument, Object.keys(scope.parameterTypes), arg);
  } else if (helper === "vaultSecret") {
    checkSecretIsDeclared(argument, scope.secretNames ?? [], arg);
  } else if (helper === "expression") {
    checkExpression(argument, scope, arg);
  } else if (helper === "storageUri" || helper === "jobUri") {
    checkUriPath(helper, argument, scope, arg);
  }
}

function reportHelperNotAllowed(helper: Helper, scope: TextScope, arg: Arg): void {
  const problem = `uses ${helper}(), which has no value in ${scope.description}.`;
  const allowedHelpers = scope.helpers.map((name) => `${name}()`).join(", ");
  const note = scope.helpers.includes("parameter") ? " A trigger's values reach a job through a parameter." : "";
  arg.report("helper-not-allowed", problem, `Use ${allowedHelpers}.${note}`);
}

function checkParameterIsDeclared(name: string, declaredNames: string[], arg: Arg): void {
  if (declaredNames.includes(name)) return;
  const advice = didYouMean(nearest(name, declaredNames)) ?? "Add it there.";
  const hint = `It is ${quote(name)}. ${advice}`;
  arg.report("undeclared-parameter", "uses a parameter that is not in parameters.", undefined, hint);
}

function checkSecretIsDeclared(name: string, declaredNames: string[], arg: Arg): void {
  if (declaredNames.includes(name)) return;
  const suggestion = didYouMean(nearest(name, declaredNames));
  const declared = declaredNames.length > 0 ? `, which has only ${declaredNames.map(quote).join(", ")}` : "";
  const fix = suggestion ?? `Add it to secrets${declared}.`;
  // Someone may give the helper the secret's value by mistake. Only a name that is near a declared one is surely not.
  const hint = suggestion ? undefined : `It is ${quote(name)}.`;
  arg.report("undeclared-secret", "has a vaultSecret() whose name is not in secrets.", fix, hint);
}

function checkExpression(argument: string, scope: TextScope, arg: Arg): void {
  const code = withoutAtSign(argument);
  const tree = tryParse(code);
  if (!tree) {
    const fix = "Close each bracket, put commas between arguments, quote with ', and leave out @{ }.";
    const id = isSurelyMalformed(code) ? "malformed-expression" : "expression-fails";
    arg.report(id, "has an expression() that is not one whole expression.", fix, `It is ${quote(argument)}.`);
    return;
  }

  // Unlike `parameter()`, an expression may name a parameter in any letter case.
  const declaredNames = Object.keys(scope.parameterTypes);
  const readNames = scope.helpers.includes("parameter") ? requiredParameterNames(tree, code) : [];
  const undeclaredNames = readNames.filter((name) => findKey(declaredNames, name) === undefined);
  for (const name of undeclaredNames) checkParameterIsDeclared(name, declaredNames, arg);
  if (undeclaredNames.length === 0) checkMeaning(tree, scope, arg);
}

/** Data Factory's grammar is not published, and may take more than our parser does. It takes none of these. */
function isSurelyMalformed(code: string): boolean {
  const outsideQuotes = fillMarkers(code, "0").replace(STRING_LITERAL, "0");
  const isBalanced = outsideQuotes.split("(").length === outsideQuotes.split(")").length;
  return outsideQuotes === "" || !isBalanced || /['"{}]/.test(outsideQuotes);
}

/** Warns of an expression that parses, and that Data Factory would fail on or would misread. */
export function checkMeaning(tree: Expression, { place, parameterTypes }: TextScope, arg: Arg): void {
  if (!place) return;
  const helperValue = ({ helper, argument }: Marker): Known => {
    if (helper === "parameter") return parameterValue(parameterTypes[argument]);
    return helper === "expression" ? {} : { types: ["String"] };
  };
  const fault = findFault(tree, { ...place, helperValue, hasHelper: hasMarker });
  if (fault) {
    // The fault may quote the expression, so it is the hint, which is left out for a secret.
    const problem = "has an expression that Data Factory would fail on.";
    arg.report("expression-fails", problem, undefined, `In it, ${fault.problem}. ${fault.fix}`);
    return;
  }
  for (const node of nodesOf(tree)) {
    if (node.kind !== "call") continue;
    const formatNode = node.args[functionNamed(node.name)?.parameters.indexOf(timeFormat) ?? -1];
    const format = formatNode && constantOf(formatNode);
    if (format && !hasMarker(format)) warnOfMisreadFormat(format, `${node.name}()`, arg);
  }
}

function checkUriPath(helper: Helper, path: string, scope: TextScope, arg: Arg): void {
  const hint = `It is ${quote(fillMarkers(path, "…"))}.`;

  // A helper's value is not known yet, so letters that suit a container's name stand in for it.
  const samplePath = fillMarkers(path, "abc").replace(/^\/+/, "");
  const [container] = samplePath.split("/");
  if (helper === "storageUri" && !CONTAINER_NAME.test(container)) {
    arg.report("invalid-value", 'has a storageUri() that is not "container/path".', CONTAINER_NAME_HINT, hint);
  }

  // An Array or an Object cannot be part of a path, but an expression may pick one value out of it.
  const markers = allMarkers(path);
  if (markers.some((marker) => marker.helper === "expression")) return;
  for (const parameter of markers.filter((marker) => marker.helper === "parameter")) {
    const type = scope.parameterTypes[parameter.argument];
    if (type === "Array" || type === "Object") {
      const problem = `has an ${type} parameter in a ${helper}().`;
      arg.report("wrong-parameter-type", problem, "Use a String or a number.", hint);
    }
  }
}
