import { callOf, literalOf, type Node, sibling, subtree } from "./nodes";
import { PythonSource } from "./source";

/** The strings in a setup.py's `install_requires`: a list, or a variable that holds one. Undefined if it is computed. */
export function installRequiresOf(text: string): string[] | undefined {
  const source = new PythonSource(text);
  const calls = [...subtree(source.root)].filter(({ type }) => type === "CallExpression").map(callOf);
  const argument = calls.map(({ keywords }) => keywords.get("install_requires")).find(Boolean);
  if (!argument) return [];

  const list = argument.type === "VariableName" ? assignedValueOf(argument, source) : argument;
  if (list?.type !== "ArrayExpression" && list?.type !== "TupleExpression") return undefined;
  const items = list.children.filter(({ text: token }) => !"[](),".includes(token)).map((item) => literalOf(item));
  return items.includes(undefined) ? undefined : (items as string[]);
}

function assignedValueOf(variable: Node, source: PythonSource): Node | undefined {
  const assignments = (source.variables.get(variable.text) ?? []).filter(
    (node) => node.parent?.type === "AssignStatement" && sibling(node, 1)?.type === "AssignOp",
  );
  return assignments.length === 1 ? sibling(assignments[0], 2) : undefined;
}
