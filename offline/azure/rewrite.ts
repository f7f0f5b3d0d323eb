// Changes parts of an expression, while the rest stays as it was typed.
import { expressions } from "../../components/internal";

const { childrenOf, isExpression, splitTemplate, tryParse } = expressions;

/** The code with new code for each node for which `replace` gives some. `tree` is the tree of `code`. */
export function replaceNodes(
  code: string,
  tree: expressions.Expression,
  replace: (node: expressions.Expression) => string | undefined,
): string {
  let result = "";
  let copiedUpTo = 0;
  function visit(node: expressions.Expression): void {
    const isMemberName = node.start === node.end;
    const replacement = isMemberName ? undefined : replace(node);
    if (replacement === undefined) return childrenOf(node).forEach(visit);
    result += code.slice(copiedUpTo, node.start) + replacement;
    copiedUpTo = node.end;
  }
  visit(tree);
  return result + code.slice(copiedUpTo);
}

/** One of Data Factory's strings, with its literal text and the code of its expressions changed. */
export function rewriteTemplate(
  text: string,
  changeText: (text: string) => string,
  changeCode: (code: string) => string,
): string {
  if (isExpression(text) && tryParse(text.slice(1))) return `@${changeCode(text.slice(1))}`;
  const parts = splitTemplate(text).map((part) =>
    typeof part === "string" ? changeText(part) : `@{${changeCode(part.code)}}`,
  );
  return parts.join("");
}
