// Turns a pipeline's parameters and variables into args.
import { convertToType, expressions, parseParameterType } from "../../components/internal";
import { mapValues, stringsIn } from "../../support/records";
import type { JsonReader } from "./reader";
import { unwrap } from "./text";

/** The args of a parameter or a variable. */
export interface Declaration {
  type: string;
  default?: unknown;
}

/** The parameters that a pipeline declares, and those that it only uses. */
export function importParameters(pipeline: JsonReader): Record<string, Declaration> {
  const undeclared = importUndeclaredParameters(pipeline);
  const declared = importDeclarations(pipeline.child("parameters"));
  return { ...undeclared, ...declared };
}

/** The variables that a pipeline declares. */
export function importVariables(pipeline: JsonReader): Record<string, Declaration> {
  return importDeclarations(pipeline.child("variables"));
}

function importDeclarations(declarations: JsonReader): Record<string, Declaration> {
  return mapValues(declarations.value, (_, name) => importDeclaration(declarations.child(name)));
}

function importDeclaration(declaration: JsonReader): Declaration {
  const knownType = parseParameterType(declaration.text("type") ?? "");
  if (!knownType) declaration.drop("type", "is not known");
  const type = knownType ?? "String";

  // `take` treats an empty string as not set. As a String's default it is a value: it makes the parameter optional.
  const emptyDefault = type === "String" ? declaration.value.defaultValue : undefined;
  const defaultValue = declaration.withoutMarker(
    "defaultValue",
    unwrap(declaration.take("defaultValue") ?? emptyDefault),
  );
  if (defaultValue === undefined || defaultValue === null) return { type };
  return {
    type,
    default: convertToType(defaultValue, type) ?? declaration.drop("defaultValue", `is not of the type ${type}`),
  };
}

/** A file that holds only an activity does not declare the parameters that the activity uses. */
function importUndeclaredParameters(pipeline: JsonReader): Record<string, Declaration> {
  const knownNames = new Set(Object.keys(pipeline.child("parameters").value).map((name) => name.toLowerCase()));
  const usedNames = stringsIn(pipeline.take("activities"))
    .flatMap(expressions.expressionsIn)
    .flatMap(expressions.parameterNamesIn);

  const undeclared: Record<string, Declaration> = {};
  for (const name of usedNames) {
    if (knownNames.has(name.toLowerCase())) continue;
    knownNames.add(name.toLowerCase());
    pipeline.warn("", "import-guessed", `The parameter ${name} is used but not declared. It is imported as a String.`);
    undeclared[name] = { type: "String" };
  }
  return undeclared;
}
