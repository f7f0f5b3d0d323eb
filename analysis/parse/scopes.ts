// Finds the assignments that can give a variable its value at one place in a file.
import { countWhile } from "../../support/records";
import { isBinding, nameOf, type Node } from "./nodes";
import type { PythonSource } from "./source";

/** A variable that is set more often than this, in branches, is not followed. */
const MOST_ASSIGNMENTS = 8;
const ASSIGNMENTS = ["AssignStatement", "UpdateStatement"];
const LOOPS = ["ForStatement", "WhileStatement"];

/** What must hold for a branch to run. With no `test`, that cannot be told, as for the body of a loop or a `try`. */
export interface Condition {
  test?: Node;
  holds: boolean;
}

/** One place that sets a variable. */
export interface Assignment {
  /** The occurrence of the variable's name there. */
  target: Node;
  conditions: Condition[];
}

/** The function, lambda or class whose own variable a name in this place would be. Undefined at the top level. */
export function scopeOf(node: Node): Node | undefined {
  for (let child = node; child.parent; child = child.parent) {
    const { type } = child.parent;
    if (type === "LambdaExpression") return child.parent;
    // A parameter's default, like the name after `def`, belongs to the scope outside.
    const isParameter = child.type === "ParamList" && node.parent === child && isBinding(node);
    if (type.endsWith("Definition") && (child.type === "Body" || isParameter)) return child.parent;
  }
  return undefined;
}

/** Such as "load", "Config" or "Config.load". */
export function qualifiedNameOf(definition: Node): string {
  const outer = scopeOf(definition);
  const name = nameOf(definition) ?? "<lambda>";
  return outer ? `${qualifiedNameOf(outer)}.${name}` : name;
}

export class Scopes {
  /** For each name that has been asked for: its bindings in each scope, in the order of the file. */
  private readonly bindings = new Map<string, Map<Node | undefined, Node[]>>();
  private readonly sharedNames = new Set<string>();

  constructor(private readonly source: PythonSource) {}

  /** Whether the scope sets a variable of this name. */
  binds(name: string, scope: Node | undefined): boolean {
    return this.bindingsOf(name).has(scope);
  }

  /**
   * The assignments in a scope that can reach a use, from the earliest on. With no use, those that reach its end.
   * Undefined if the variable cannot be followed.
   */
  reaching(name: string, scope: Node | undefined, use?: Node): Assignment[] | undefined {
    const targets = this.bindingsOf(name).get(scope) ?? [];
    if (this.sharedNames.has(name)) return undefined;
    // A name such as `df` may be set thousands of times.
    const count = use ? countWhile(targets, ({ from }) => from < use.from) : targets.length;
    const useAncestors = use ? ancestorsOf(use) : [];
    const outerLoop = useAncestors.findLast((node) => LOOPS.includes(node.type) && scopeOf(node) === scope);

    const assignments: Assignment[] = [];
    for (const target of targets.slice(Math.max(0, count - MOST_ASSIGNMENTS), count).reverse()) {
      // In `a = a + "x"`, the use comes before the assignment.
      if (ASSIGNMENTS.includes(target.parent?.type ?? "") && useAncestors.includes(target.parent as Node)) continue;
      const conditions = conditionsBetween(target, useAncestors, scope);
      if (!conditions) continue;
      assignments.unshift({ target, conditions });
      if (conditions.length > 0) continue;
      // In a loop, a later assignment reaches the use in the next round.
      const isSetLaterInLoop =
        outerLoop &&
        target.from < outerLoop.from &&
        targets.slice(count - 1, count + 1).some((later) => contains(outerLoop, later));
      return isSetLaterInLoop ? undefined : assignments;
    }
    return count > MOST_ASSIGNMENTS ? undefined : assignments;
  }

  private bindingsOf(name: string): Map<Node | undefined, Node[]> {
    let byScope = this.bindings.get(name);
    if (byScope) return byScope;
    byScope = new Map();
    for (const occurrence of this.source.variables.get(name) ?? []) {
      // After `global` or `nonlocal`, any call may change the variable.
      if (occurrence.parent?.type === "ScopeStatement") this.sharedNames.add(name);
      if (!isBinding(occurrence)) continue;
      const scope = scopeOf(occurrence);
      const targets = byScope.get(scope) ?? [];
      targets.push(occurrence);
      byScope.set(scope, targets);
    }
    this.bindings.set(name, byScope);
    return byScope;
  }
}

function ancestorsOf(node: Node): Node[] {
  const ancestors = [];
  for (let ancestor = node.parent; ancestor; ancestor = ancestor.parent) ancestors.push(ancestor);
  return ancestors;
}

function contains(outer: Node, inner: Node): boolean {
  return inner.from >= outer.from && inner.from < outer.from + outer.text.length;
}

/** The conditions under which a statement has run when the use is reached. Undefined if they are in rival branches. */
export function conditionsBetween(node: Node, useAncestors: Node[], scope: Node | undefined): Condition[] | undefined {
  const conditions: Condition[] = [];
  for (const body of ancestorsOf(node)) {
    const statement = body.parent as Node;
    if (useAncestors.includes(body) || body === scope || statement === scope) break;
    if (body.type !== "Body" || statement.type === "WithStatement") continue;
    if (statement.type !== "IfStatement") {
      conditions.push({ holds: true });
    } else if (useAncestors.includes(statement)) {
      return undefined;
    } else {
      conditions.push(...conditionsOfBranch(statement, body));
    }
  }
  return conditions;
}

/** The tests of the branches before this one fail, and its own holds. */
function conditionsOfBranch({ children }: Node, body: Node): Condition[] {
  return children.slice(0, body.index).flatMap((test, index) => {
    const isTest = ["if", "elif"].includes(children[index - 1]?.type);
    return isTest ? [{ test, holds: index === body.index - 1 }] : [];
  });
}
