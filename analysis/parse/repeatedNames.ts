// Generated code repeats a few names thousands of times, and Ruff's time then grows with the square of the file's
// length. These are the two ways in which it does, and what Ruff is spared.
import { isBinding, type Node, sibling } from "./nodes";
import { scopeOf } from "./scopes";
import type { PythonSource } from "./source";

/** Below this, Ruff is quick by itself. */
export const MANY = 300;
/** Stand-ins are single letters that a file is unlikely to have. These are Yi syllables, which Python allows in names. */
const FIRST_STAND_IN = 0xa000;

/**
 * The uses of each name that the file never sets, if there are many in all. Each of Ruff's findings takes time in
 * proportion to the file's length, and `import *` may cause one on every line.
 */
export function manyUsesOfUnsetNames(source: PythonSource): Map<string, Node[]> {
  const isKeyword = (node: Node): boolean => node.parent?.type === "ArgList" && sibling(node, 1)?.type === "AssignOp";
  const neverSet = [...source.variables].filter(([, nodes]) => !nodes.some(isBinding));
  const usesByName = new Map(neverSet.map(([name, nodes]) => [name, nodes.filter((node) => !isKeyword(node))]));
  const useCount = [...usesByName.values()].reduce((count, uses) => count + uses.length, 0);
  return useCount < MANY || source.hasGaps ? new Map<string, Node[]>() : usesByName;
}

/** A text for Ruff, and the names that it must take for built in when it reads that text. */
export interface TextForRuff {
  text: string;
  knownNames: string[];
}

/**
 * The file's text, with stand-ins for what would slow Ruff down:
 *
 * - Uses that are known to be undefined, so that Ruff does not report each of them.
 * - A name that one scope sets very often, wherever it is set. Ruff copies every earlier use of a name each time that
 *   the name is set. The name itself is then only read, and is never reported as undefined.
 */
export function withStandIns(source: PythonSource, undefinedUses: Node[]): TextForRuff {
  const oftenSet = [...source.variables].filter(([, occurrences]) => isSetVeryOften(occurrences));
  if (oftenSet.length === 0 && undefinedUses.length === 0) return { text: source.text, knownNames: [] };

  // Each replacement has the length of what it replaces, so offsets stay right.
  const characters = source.text.split("");
  const overwrite = ({ from, text }: Node, character: string): void => {
    characters.fill(" ", from, from + text.length);
    characters[from] = character;
  };
  const knownNames: string[] = [];
  const newStandIn = (): string => {
    const standIn = String.fromCharCode(FIRST_STAND_IN + knownNames.length);
    knownNames.push(standIn);
    return standIn;
  };

  const undefinedStandIn = newStandIn();
  for (const use of undefinedUses.filter((node) => !isTarget(node))) overwrite(use, undefinedStandIn);

  for (const [, occurrences] of oftenSet) {
    const standIn = newStandIn();
    for (const target of occurrences.filter(isTarget)) {
      overwrite(target, standIn);
      // `a += 1` would read the stand-in too.
      const operator = sibling(target, 1);
      if (operator?.type === "UpdateOp") overwrite(operator, "=");
    }
  }
  return { text: characters.join(""), knownNames: [...knownNames, ...oftenSet.map(([name]) => name)] };
}

function isSetVeryOften(occurrences: Node[]): boolean {
  if (occurrences.length < MANY) return false;
  const counts = new Map<Node | undefined, number>();
  for (const scope of occurrences.filter(isBinding).map(scopeOf)) counts.set(scope, (counts.get(scope) ?? 0) + 1);
  return [...counts.values()].some((count) => count >= MANY);
}

/** Whether this occurrence of a name sets it, deletes it, or says which scope it is in. */
function isTarget(node: Node): boolean {
  const parent = node.parent as Node;
  // These two look like names that are set, but are part of the syntax.
  const isFutureImport = parent.type === "ImportStatement" && parent.text.startsWith("from __future__");
  const isWildcard = parent.type.endsWith("Pattern") && node.text === "_";
  if (isFutureImport || isWildcard) return false;
  return isBinding(node) || parent.type === "DeleteStatement" || parent.type === "ScopeStatement";
}
