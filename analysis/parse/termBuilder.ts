// Turns an expression into a term. Local variables are replaced by what they were assigned.
import { isOperation, named, operation, type Term, UNKNOWN } from "../terms";
import { bindingsOfName } from "./imports";
import { libraryCallTerm } from "./libraryCalls";
import { callOf, isBinding, itemsOf, literalOf, nameOf, type Node, sibling } from "./nodes";
import { type Assignment, type Condition, qualifiedNameOf, scopeOf, Scopes } from "./scopes";
import type { PythonSource } from "./source";

/** How many of the tree's nodes one term may take in. The rest of it is unknown. */
const NODE_BUDGET = 80;
const COMPARISONS = ["==", "!=", "<", "<=", ">", ">=", "is", "is not"];
const CONSTANTS = new Map<string, Term>([
  ["os.sep", "/"],
  ["os.path.sep", "/"],
  ["os.pardir", ".."],
  ["os.path.pardir", ".."],
  ["os.curdir", "."],
  ["sys.argv", operation("argv", 0)],
]);
const STAR_IMPORT = /^from +(?!pyspark\b)\S+ +import +\*/m;
/** Marks where an f-string has an expression. */
const FIELD = "\0";

export class TermBuilder {
  readonly scopes: Scopes;
  /** Whether a name that the file never sets may still be one of the job's. */
  private readonly hasStarImport: boolean;
  /** The term for each assignment that has been asked for, and how much of the budget it takes. */
  private readonly assignedTerms = new Map<Node, { term: Term; size: number }>();
  private budget = 0;

  /** @param isEnabled False for a library, whose values are not followed. */
  constructor(
    source: PythonSource,
    readonly isEnabled: boolean,
  ) {
    this.scopes = new Scopes(source);
    this.hasStarImport = STAR_IMPORT.test(source.text);
  }

  of(node: Node | undefined): Term {
    return this.withBudget(() => this.build(node));
  }

  /** The value that a scope leaves in one of its variables. */
  finalValue(name: string, scope: Node | undefined): Term {
    return this.withBudget(() => this.merge(this.scopes.reaching(name, scope)));
  }

  /** The value of the first of several expressions whose conditions hold, or else `otherwise`. */
  firstOf(choices: { value: Node | undefined; conditions: Condition[] }[], otherwise: Term): Term {
    return this.withBudget(() =>
      choices.reduceRight(
        (later, { value, conditions }) => this.under(conditions, value ? this.build(value) : null, later),
        otherwise,
      ),
    );
  }

  private withBudget(build: () => Term): Term {
    this.budget = NODE_BUDGET;
    return this.isEnabled ? build() : UNKNOWN;
  }

  private readonly build = (node: Node | undefined): Term => {
    if (!node || this.budget-- <= 0) return UNKNOWN;
    const { children } = node;
    switch (node.type) {
      case "None":
        return null;
      case "Boolean":
        return node.text === "True";
      case "Number":
        return /^\d{1,9}$/.test(node.text) ? Number(node.text) : UNKNOWN;
      case "VariableName":
        return node.text === "__file__" ? operation("file") : this.variable(node);
      case "ParenthesizedExpression":
        return this.build(children[1]);
      case "UnaryExpression":
        return children[0].type === "not" ? operation("not", this.build(children[1])) : UNKNOWN;
      case "ConditionalExpression":
        return operation("if", this.build(children[2]), this.build(children[0]), this.build(children[4]));
      case "BinaryExpression":
        return this.binary(node);
      case "MemberExpression":
        return this.member(node);
      case "CallExpression":
        return libraryCallTerm(callOf(node), this.build) ?? this.call(node);
      default:
        return this.text(node);
    }
  };

  private text(node: Node): Term {
    const fields: Term[] = [];
    const text = literalOf(node, (expression) => {
      // A field with a format, such as {month:02d}, is written in another way than its value.
      fields.push(sibling(expression, 1)?.type === "}" ? this.build(expression) : UNKNOWN);
      return FIELD;
    });
    if (text === undefined) return UNKNOWN;
    if (fields.length === 0) return text;
    return operation(
      "concat",
      ...text.split(FIELD).flatMap((piece, index) => (index > 0 ? [fields[index - 1], piece] : [piece])),
    );
  }

  private binary({ children }: Node): Term {
    const sign = children
      .slice(1, -1)
      .map(({ text }) => text)
      .join(" ");
    const left = this.build(children[0]);
    const right = children[children.length - 1];
    if (sign === "%") return operation("percent", left, ...(itemsOf(right) ?? [right]).map(this.build));
    if (sign === "+") return operation("concat", left, this.build(right));
    if (sign === "/") return operation("join", left, this.build(right));
    if (sign === "or") return operation("if", left, left, this.build(right));
    if (sign === "and") return operation("if", left, this.build(right), left);
    return COMPARISONS.includes(sign) ? named("compare", sign, left, this.build(right)) : UNKNOWN;
  }

  private member(node: Node): Term {
    const [object, subscript, property] = node.children;
    if (subscript.type !== "Subscript") {
      if (CONSTANTS.has(node.text)) return CONSTANTS.get(node.text) as Term;
      const target = this.build(object);
      if (target === UNKNOWN || !property) return UNKNOWN;
      return property.text === "parent" ? operation("parent", target) : named("member", property.text, target);
    }

    const key = subscript.children[1];
    if (/(^|\.)environ$/.test(object.text)) return operation("variable", this.build(key), UNKNOWN);
    const index = /^(\d\d?)\s*(:?)$/.exec(key?.text ?? "");
    if (!index) return UNKNOWN;
    if (object.text.endsWith(".parents")) {
      return operation("join", this.build(object.children[0]), "../".repeat(Number(index[1]) + 1));
    }
    const list = this.build(object);
    if (!index[2]) return operation("item", list, Number(index[1]));
    return isOperation(list, "argv") ? operation("argv", Number(list.args[0]) + Number(index[1])) : UNKNOWN;
  }

  /** A call that may be of one of the job's own functions, classes or methods. */
  private call(node: Node): Term {
    const { positional, keywords } = callOf(node);
    const callee = this.build(node.children[0]);
    if (!mayBeOwnCode(callee)) return UNKNOWN;
    const names = [...keywords.keys()];
    const args = [...positional, ...keywords.values()].map(this.build);
    return { ...operation("call", callee, ...args), ...(names.length > 0 && { keywords: names }) };
  }

  private variable(use: Node): Term {
    const name = use.text;
    const ownScope = scopeOf(use);
    if (this.scopes.binds(name, ownScope)) return this.merge(this.scopes.reaching(name, ownScope, use));
    for (let scope = ownScope && scopeOf(ownScope); scope; scope = scopeOf(scope)) {
      // A function does not see the variables of the class that it is in.
      if (scope.type !== "ClassDefinition" && this.scopes.binds(name, scope))
        return this.merge(this.scopes.reaching(name, scope));
    }
    if (!this.scopes.binds(name, undefined) && !this.hasStarImport && !name.startsWith("__")) return UNKNOWN;
    const [first, second] = this.scopes.reaching(name, undefined) ?? [];
    const isOnlyImported = first?.target.parent?.type === "ImportStatement" && !second;
    return isOnlyImported ? imported(first.target) : named("global", name);
  }

  private merge(assignments: Assignment[] | undefined): Term {
    if (!assignments?.length) return UNKNOWN;
    let value: Term = operation("unset");
    for (const { target, conditions } of assignments) {
      value = this.under(conditions, this.assigned(target), value);
    }
    return value;
  }

  private under(conditions: Condition[], value: Term, otherwise: Term): Term {
    if (conditions.length === 0) return value;
    const tests = conditions.map(({ test, holds }) => (holds ? this.build(test) : operation("not", this.build(test))));
    const allHold = tests.reduce((earlier, test) => operation("if", earlier, test, false));
    return operation("if", allHold, value, otherwise);
  }

  /** The value that one occurrence of a name gives it. */
  private assigned(target: Node): Term {
    const known = this.assignedTerms.get(target);
    if (known) return (this.budget -= known.size) >= 0 ? known.term : UNKNOWN;
    const budgetBefore = this.budget;
    const term = this.buildAssigned(target);
    this.assignedTerms.set(target, { term, size: term === UNKNOWN ? 0 : budgetBefore - this.budget });
    return term;
  }

  private buildAssigned(target: Node): Term {
    const statement = target.parent as Node;
    const { children } = statement;
    switch (statement.type) {
      case "AssignStatement": {
        const isUnpacked = children.some(({ type }) => type === ",");
        return isUnpacked ? UNKNOWN : this.build(children[children.length - 1]);
      }
      case "ForStatement": {
        const items = children[2].type === "in" ? itemsOf(children[3]) : undefined;
        return items?.length ? operation("each", ...items.map(this.build)) : UNKNOWN;
      }
      case "ImportStatement":
        return imported(target);
      case "FunctionDefinition":
      case "ClassDefinition":
        return named("definition", qualifiedNameOf(statement));
      case "ParamList":
        return parameter(target);
      default:
        return UNKNOWN;
    }
  }
}

/** PySpark's own names lead to none of the job's code, and most calls are of those. */
function imported(target: Node): Term {
  const [binding] = bindingsOfName(target.parent as Node, target.text);
  if (!binding || /^pyspark\b/.test(binding.module)) return UNKNOWN;
  if (CONSTANTS.has(binding.target)) return CONSTANTS.get(binding.target) as Term;
  if (!binding.member) return named("module", binding.target);
  return named("member", binding.member, named("module", binding.module));
}

/** An instance is not told apart from its class, so `self` and `cls` stand for the class. */
function parameter(target: Node): Term {
  const definition = target.parent?.parent as Node;
  const owner = scopeOf(definition);
  if (owner?.type === "ClassDefinition" && isSelf(target)) return named("definition", qualifiedNameOf(owner));
  const isStarred = sibling(target, -1)?.type.startsWith("*");
  return isStarred || !nameOf(definition) ? UNKNOWN : named("parameter", target.text, qualifiedNameOf(definition));
}

export function isSelf(parameterName: Node): boolean {
  return ["self", "cls"].includes(parameterName.text) && isBinding(parameterName);
}

/** A method of a parameter or of a function's result is left out. Nearly always, it is a DataFrame's. */
function mayBeOwnCode(callee: Term): boolean {
  if (isOperation(callee, "call")) {
    const [constructor] = callee.args;
    return typeof constructor === "object" && /(^|\.)_?[A-Z]\w*$/.test(constructor?.name ?? "");
  }
  if (isOperation(callee, "member")) return mayBeOwnCode(callee.args[0]);
  return (["global", "module", "definition"] as const).some((op) => isOperation(callee, op));
}
