// Questions about expressions. Each is answered from the tree.
import { functionNamed } from "./functions";
import { type Expression, parseTemplate, tryParse } from "./parse";

const PLAIN_PARAMETER_READ = /^pipeline\(\)\.parameters\.([\p{L}\p{N}_-]+)$/u;

/** The code of each expression in one of Data Factory's strings. */
export function codesIn(text: string): string[] {
  const template = parseTemplate(text);
  if ("whole" in template) return [template.whole];
  return template.parts.flatMap((part) => (typeof part === "string" ? [] : part.code));
}

/** The trees of those expressions. Code that is malformed, or only a literal, has none. */
export function expressionsIn(text: string): Expression[] {
  const trees = codesIn(text).flatMap((code) => tryParse(code) ?? []);
  return trees.filter(({ kind }) => kind !== "literal");
}

/** The node and all the nodes below it, parents first. */
export function nodesOf(node: Expression): Expression[] {
  return [node, ...childrenOf(node).flatMap(nodesOf)];
}

export function childrenOf(node: Expression): Expression[] {
  if (node.kind === "call") return node.args;
  return node.kind === "member" ? [node.target, node.key] : [];
}

/** Whether the node calls this function. Data Factory ignores the case of a function's name. */
export function isCallOf(node: Expression | undefined, name: string): node is Expression & { kind: "call" } {
  return node?.kind === "call" && node.name.toLowerCase() === name.toLowerCase();
}

/** The text of a string literal, or of `concat()` of one, which is how we send text that cannot be escaped. */
export function constantOf(node: Expression): string | undefined {
  const inner = isCallOf(node, "concat") && node.args.length === 1 ? node.args[0] : node;
  return inner.kind === "literal" && typeof inner.value === "string" ? inner.value : undefined;
}

/** The text that one of Data Factory's strings stands for, or `undefined` if only a run can tell. */
export function constantText(text: string): string | undefined {
  const template = parseTemplate(text);
  if ("whole" in template) {
    const tree = tryParse(template.whole);
    return tree && constantOf(tree);
  }
  return template.parts.every((part) => typeof part === "string") ? template.parts.join("") : undefined;
}

/**
 * What a node reads, as names from a function with no arguments on: `pipeline().parameters['Day']` gives
 * `["pipeline", "parameters", "Day"]`. Any other node, or a key that is computed, gives `undefined`.
 */
export function pathOf(node: Expression): string[] | undefined {
  if (node.kind === "call") return node.args.length === 0 ? [node.name] : undefined;
  if (node.kind !== "member" || node.key.kind !== "literal") return undefined;
  const targetPath = pathOf(node.target);
  return targetPath && [...targetPath, String(node.key.value)];
}

/** The longest paths that an expression reads. */
export function pathsIn(node: Expression): string[][] {
  const path = pathOf(node);
  return path ? [path] : childrenOf(node).flatMap(pathsIn);
}

/** The parameters that an expression reads by name, as it spells them. */
export function parameterNamesIn(tree: Expression): string[] {
  return pathsIn(tree).flatMap((path) =>
    path.length > 2 && overlaps(path, ["pipeline", "parameters"]) ? path[2] : [],
  );
}

/**
 * The parameters that every evaluation reads as `pipeline().parameters.NAME`. A read with `?`, or in a branch of `if()`
 * and the like, can do without its parameter.
 */
export function requiredParameterNames(node: Expression, code: string): string[] {
  const [, name] = PLAIN_PARAMETER_READ.exec(code.slice(node.start, node.end)) ?? [];
  if (name) return [name];
  const isLazy = node.kind === "call" && functionNamed(node.name)?.isLazy;
  const alwaysEvaluated = isLazy ? node.args.slice(0, 1) : childrenOf(node);
  return alwaysEvaluated.flatMap((child) => requiredParameterNames(child, code));
}

/** Whether a string may read this parameter: by its name, by a computed name, or together with all the others. */
export function readsParameter(text: string, name: string): boolean {
  return codesIn(text).some((code) => {
    const tree = tryParse(code);
    if (!tree) return code.toLowerCase().includes(name.toLowerCase());
    return pathsIn(tree).some((path) => overlaps(path, ["pipeline", "parameters", name]));
  });
}

/** Whether one path starts with the other, in any letter case. */
function overlaps(a: string[], b: string[]): boolean {
  return a.slice(0, b.length).every((step, index) => step.toLowerCase() === b[index].toLowerCase());
}
