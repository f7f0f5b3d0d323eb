// What other code can reach in a file: the values of its globals and of its classes' attributes, and its functions.
import type { Outline } from "../outline";
import { type FunctionOutline, operation, type Term, UNKNOWN } from "../terms";
import { isBinding, type Node, sibling } from "./nodes";
import { conditionsBetween, qualifiedNameOf, scopeOf } from "./scopes";
import type { PythonSource } from "./source";
import { isSelf, type TermBuilder } from "./termBuilder";

/** A function that returns in more places than this is not followed. */
const MOST_RETURNS = 6;
/** A decorator that leaves what a function returns as it is. */
const HARMLESS_DECORATOR = /^@\s*(staticmethod|classmethod|(functools\.)?(lru_)?cache\b.*)\s*$/s;

export function definitionsOf(source: PythonSource, terms: TermBuilder): Pick<Outline, "values" | "functions"> {
  if (!terms.isEnabled || source.hasGaps) return { values: {}, functions: {} };
  const values = new Map<string, Term>();
  const classes = source.bodies.map(({ parent }) => parent as Node).filter(({ type }) => type === "ClassDefinition");
  for (const scope of [undefined, ...classes]) {
    const prefix = scope ? `${qualifiedNameOf(scope)}.` : "";
    const fields = new Set(scope && possibleFieldsOf(scope));
    for (const name of namesSetIn(scope ?? source.root, scope)) {
      values.set(prefix + name, fields.has(name) ? UNKNOWN : terms.finalValue(name, scope));
    }
  }
  for (const [name, value] of instanceAttributes(source, terms)) {
    values.set(name, values.has(name) ? operation("if", UNKNOWN, value, values.get(name) as Term) : value);
  }

  const definitions = source.bodies
    .map(({ parent }) => parent as Node)
    .filter(({ type }) => type === "FunctionDefinition");
  const functions = definitions.map(
    (definition) => [qualifiedNameOf(definition), functionOutline(definition, terms)] as const,
  );
  return { values: Object.fromEntries(values), functions: Object.fromEntries(functions) };
}

/** The nodes under a scope's own node, without the bodies of the functions and classes in it. */
function ownNodes(node: Node, found: Node[] = []): Node[] {
  for (const child of node.children) {
    found.push(child);
    const isDefinition = child.type.endsWith("Definition");
    if (isDefinition) found.push(...child.children.filter(({ type }) => type === "VariableName"));
    else if (!child.type.endsWith("Expression")) ownNodes(child, found);
  }
  return found;
}

function namesSetIn(node: Node, scope: Node | undefined): Set<string> {
  const names = ownNodes(node).filter(
    (child) => child.type === "VariableName" && isBinding(child) && scopeOf(child) === scope,
  );
  return new Set(names.map(({ text }) => text));
}

/** An annotated attribute may be a field of a dataclass or of a pydantic model, whose value is only its default. */
function possibleFieldsOf(definition: Node): string[] {
  const annotations = ownNodes(definition).filter(({ type }) => type === "TypeDef");
  return annotations.map((annotation) => sibling(annotation, -1)?.text ?? "");
}

/** Each `self.NAME = …`, as "Class.NAME" and the value. */
function* instanceAttributes(source: PythonSource, terms: TermBuilder): Generator<[string, Term]> {
  for (const { parent: attribute, enclosingFunction } of source.variables.get("self") ?? []) {
    if (attribute?.type !== "MemberExpression" || attribute.children.length !== 3 || !isBinding(attribute)) continue;
    const owner = enclosingFunction && scopeOf(enclosingFunction);
    const { type, children } = attribute.parent as Node;
    const isPlain = type === "AssignStatement" && !children.some((child) => child.type === ",");
    if (owner)
      yield [`${qualifiedNameOf(owner)}.${attribute.children[2].text}`, isPlain ? terms.of(children.at(-1)) : UNKNOWN];
  }
}

function functionOutline(definition: Node, terms: TermBuilder): FunctionOutline {
  const list = definition.children.find(({ type }) => type === "ParamList")?.children ?? [];
  const names = list.filter((node) => node.type === "VariableName" && isBinding(node) && !isSelf(node));
  const star = list.find(({ type }) => type.startsWith("*"))?.from ?? Infinity;
  const defaults = names.flatMap((name) => {
    const operator = sibling(name, sibling(name, 1)?.type === "TypeDef" ? 2 : 1);
    return operator?.type === "AssignOp" ? [[name.text, terms.of(sibling(operator, 1))] as const] : [];
  });
  return {
    parameters: names.filter(({ from }) => from < star).map(({ text }) => text),
    defaults: Object.fromEntries(defaults),
    returns: returnedValue(definition, terms),
  };
}

function returnedValue(definition: Node, terms: TermBuilder): Term {
  const decorators = definition.parent?.type === "DecoratedStatement" ? definition.parent.children.slice(0, -1) : [];
  const returns = ownNodes(definition).filter(({ type }) => type === "ReturnStatement");
  if (returns.length > MOST_RETURNS || decorators.some(({ text }) => !HARMLESS_DECORATOR.test(text))) return UNKNOWN;
  if (returns.length === 0 || returns.some(({ children }) => children.length > 2)) return UNKNOWN;
  const choices = returns.map((node) => ({
    value: node.children[1],
    conditions: conditionsBetween(node, [], definition) ?? [],
  }));
  return terms.firstOf(choices, operation("unset"));
}
