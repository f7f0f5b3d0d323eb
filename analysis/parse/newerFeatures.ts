// What later versions of Python added to built-in types and functions. The tables of modules do not show these.
import type { FactDetail } from "../outline";
import { type Call, isBinding, type Node, sibling, subtree } from "./nodes";
import type { PythonSource } from "./source";

/** Since Python 3.9, these take a subscript: https://peps.python.org/pep-0585/ */
const GENERIC_TYPES = ["list", "dict", "set", "frozenset", "tuple", "type"];
const MODEL_BASE = /\b(BaseModel|BaseSettings)\b/;
/** Added in Python 3.9: https://peps.python.org/616 */
const NEWER_STRING_METHODS = ["removeprefix", "removesuffix"];
/** The keyword arguments that were added in Python 3.10, by function. For `zip`, see https://peps.python.org/618 */
const NEWER_KEYWORDS = new Map([
  ["zip", ["strict"]],
  ["dataclass", ["slots", "kw_only"]],
]);

/** Finds a type such as `dict[str, int]` that is used as a value. Ruff finds those in annotations. */
export function newerFeaturesInSubscript(node: Node, source: PythonSource): FactDetail[] {
  const [{ text: typeName }, subscript] = node.children;
  if (subscript?.type !== "Subscript" || !GENERIC_TYPES.includes(typeName)) return [];
  if (isRedefined(typeName, source) || isInAnnotation(node)) return [];
  return [{ kind: "newerFeature", feature: `${typeName}[…]`, sinceMinor: 9 }];
}

/**
 * Finds the same in an annotation of a pydantic model. pydantic evaluates those, even in a file that postpones them:
 * https://docs.pydantic.dev/latest/concepts/forward_annotations/
 */
export function newerFeaturesInModel(annotation: Node, source: PythonSource): FactDetail[] {
  const model = annotation.parent?.parent?.parent;
  const bases = model?.type === "ClassDefinition" ? model.children.find(({ type }) => type === "ArgList") : undefined;
  const isPostponed = source.variables.has("__future__") && source.variables.has("annotations");
  if (!bases || !isPostponed || !MODEL_BASE.test(bases.text) || !source.text.includes("pydantic")) return [];

  const nodes = [...subtree(annotation)];
  const found = { kind: "newerFeature", backport: "eval_type_backport" } as const;
  if (nodes.some(({ type, text }) => type === "BitOp" && text === "|")) {
    return [{ ...found, feature: "A | B in a pydantic model", sinceMinor: 10 }];
  }
  const generic = nodes.find((node) => GENERIC_TYPES.includes(node.text) && sibling(node, 1)?.type === "Subscript");
  return generic ? [{ ...found, feature: `${generic.text}[…] in a pydantic model`, sinceMinor: 9 }] : [];
}

/** Finds the newer methods and keyword arguments in a call. */
export function newerFeaturesInCall(call: Call, source: PythonSource): FactDetail[] {
  const { name, receiver, keywords } = call;
  if (isNewerStringMethod(call, source)) return [{ kind: "newerFeature", feature: `str.${name}`, sinceMinor: 9 }];

  const newerKeywords = NEWER_KEYWORDS.get(name);
  if (!newerKeywords) return [];
  const isStandardFunction =
    name === "zip" ? !receiver && !isRedefined(name, source) : source.variables.has("dataclasses");
  if (!isStandardFunction) return [];
  return newerKeywords
    .filter((keyword) => keywords.has(keyword))
    .map((keyword) => ({ kind: "newerFeature", feature: `${name}(${keyword}=…)`, sinceMinor: 10 }));
}

function isNewerStringMethod({ name, receiver }: Call, source: PythonSource): boolean {
  if (!receiver || !NEWER_STRING_METHODS.includes(name)) return false;
  // pandas has methods of the same names under `.str`, and the file may define its own.
  return !receiver.text.endsWith(".str") && !source.variables.has(name);
}

function isRedefined(builtIn: string, source: PythonSource): boolean {
  return source.variables.get(builtIn)?.some(isBinding) ?? false;
}

function isInAnnotation(node: Node): boolean {
  for (let ancestor = node.parent; ancestor; ancestor = ancestor.parent) {
    if (ancestor.type === "TypeDef") return true;
  }
  return false;
}
