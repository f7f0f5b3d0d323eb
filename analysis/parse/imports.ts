// Reads import statements, and tells what the names that they bind stand for.
import type { Import } from "../outline";
import { isBinding, type Node } from "./nodes";
import type { PythonSource } from "./source";

/** One module of an import statement. */
export interface ImportedModule {
  detail: Import;
  bindings: ImportBinding[];
}

/** `from a import b as c` binds the name `c` to the target `a.b`. */
interface ImportBinding {
  name: string;
  target: string;
  module: string;
  /** `b` in that example. A plain `import` has none. */
  member?: string;
}

/** One of the items after `import`, such as `a.b` or `a.b as c`. */
interface ImportItem {
  name: string;
  alias?: string;
}

/** Parentheses, and the empty nodes with which Lezer marks an error. */
const IGNORED_TOKENS = ["(", ")", ""];

/** A statement may import thousands of names, and is asked about for each. */
const bindingsByStatement = new WeakMap<Node, Map<string, ImportBinding[]>>();

/** The modules of an import statement: two for `import a, b`, and one for `from a import b, c`. */
export function importsOf(statement: Node): ImportedModule[] {
  const tokens = statement.children.map(({ text }) => text).filter((token) => !IGNORED_TOKENS.includes(token));
  const keywordIndex = tokens.indexOf("import");
  const items = parseItems(tokens.slice(keywordIndex + 1));
  if (keywordIndex === 0) return items.map(plainImport);

  const module = tokens.slice(1, keywordIndex).join("");
  const names = items.map(({ name }) => name);
  const bindings = items.map(({ name, alias }) => ({
    name: alias ?? name,
    target: `${module}.${name}`,
    module,
    member: name,
  }));
  return [{ detail: { kind: "import", module, names }, bindings }];
}

/** What an import statement binds this name to. There are several in `import a as c, b as c`. */
export function bindingsOfName(statement: Node, name: string): ImportBinding[] {
  let byName = bindingsByStatement.get(statement);
  if (!byName) {
    byName = new Map();
    for (const binding of importsOf(statement).flatMap(({ bindings }) => bindings)) {
      byName.set(binding.name, [...(byName.get(binding.name) ?? []), binding]);
    }
    bindingsByStatement.set(statement, byName);
  }
  return byName.get(name) ?? [];
}

function parseItems(tokens: string[]): ImportItem[] {
  const list = tokens.join(" ").replaceAll(" . ", ".");
  const items = list.split(",").map((item) => item.trim());
  return items.filter(Boolean).map((item) => {
    const [name, alias] = item.split(" as ");
    return { name, alias };
  });
}

/** `import a.b as c` binds `c` to `a.b`, but `import a.b` binds only `a`. */
function plainImport({ name: module, alias }: ImportItem): ImportedModule {
  const [topLevel] = module.split(".");
  const binding = alias ? { name: alias, target: module } : { name: topLevel, target: topLevel };
  return { detail: { kind: "import", module, names: [] }, bindings: [{ ...binding, module }] };
}

/**
 * The full name that each imported name stands for, such as `pyspark.sql.functions` for `F`. A name is left out if the
 * file does anything with it but read its attributes, because its attributes may then have changed.
 */
export function importAliasesOf(source: PythonSource): Map<string, string> {
  const aliases = new Map<string, string>();
  for (const [name, occurrences] of source.variables) {
    const statements = occurrences.map(({ parent }) => parent as Node).filter(({ type }) => type === "ImportStatement");
    const targets = new Set(statements.flatMap((node) => bindingsOfName(node, name)).map(({ target }) => target));
    if (targets.size === 1 && occurrences.every(isImportOrAttributeRead)) {
      const [target] = targets;
      aliases.set(name, target);
    }
  }
  return aliases;
}

function isImportOrAttributeRead({ parent }: Node): boolean {
  return parent?.type === "ImportStatement" || (parent?.type === "MemberExpression" && !isBinding(parent));
}

/** The full name of an expression that starts with an alias, such as `pyspark.sql.functions.col` for `F.col`. */
export function fullNameOf(node: Node, aliases: Map<string, string>): string | undefined {
  if (node.type === "VariableName") return aliases.get(node.text);
  const [object, , property] = node.children;
  if (node.type !== "MemberExpression" || property?.type !== "PropertyName") return undefined;
  const objectName = fullNameOf(object, aliases);
  return objectName ? `${objectName}.${property.text}` : undefined;
}
