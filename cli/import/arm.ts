import { expressions } from "../../components/internal";
import type { Properties } from "../../offline/azure/wire";
import { commandFinding } from "../../offline/checks";
import { isRecord } from "../../support/records";
import { isSecretName } from "../../support/secrets/names";
import { INSPECTING_FUNCTIONS, JOINING_FUNCTIONS } from "./armFunctions";
import { type ImportContext, withPlainGetters } from "./context";
import { JsonReader } from "./reader";

/** Without a limit, a chain of variables that each repeat the previous one would grow exponentially. */
const LONGEST_VALUE = 1024 * 1024;
/**
 * ARM's limit for one copy loop. Here it applies to all loops together, because nested loops multiply.
 * https://learn.microsoft.com/en-us/azure/azure-resource-manager/templates/copy-resources
 */
const MOST_COPIES = 800;

/** A factory, a child resource of one, or a nested deployment, which may hold either. */
const FACTORY_RESOURCE_TYPE = /datafactory|^(pipelines|triggers|linkedservices|datasets)$|deployments$/i;
/** Such as `listKeys` or `getSecret`. */
const SECRET_FUNCTION_NAME = /^list|password|secret|key/i;
const SECRET_WORD = /password|secret|key/i;

/** Thrown for an expression whose value cannot be worked out from the files. */
class Unresolved extends Error {}

/**
 * The current index of each enclosing copy loop, by the loop's name in lower case. A resource's loop is also under
 * `""`, for a `copyIndex()` that names no loop.
 */
type LoopIndexes = Record<string, number>;

/**
 * Rewrites an ARM template's resources in place, as a deployment would: evaluates their expressions, unrolls their
 * copy loops and applies their conditions. A value that only a deployment can know becomes a config value of the
 * program. So does every secret parameter, even one with a default.
 * @param parameterFiles The `parameters` object of each parameters file.
 */
export function resolveTemplate(template: JsonReader, parameterFiles: JsonReader[]): void {
  const resourcesKey = Object.keys(template.value).find((key) => key.toLowerCase() === "resources");
  if (!resourcesKey) return;
  template.value[resourcesKey] = new TemplateResolver(template, parameterFiles).resolveResources(template, {});
}

class TemplateResolver {
  private readonly context: ImportContext;
  /** The values of parameters and variables. One that is still being resolved has `undefined`. */
  private readonly namedValues = new Map<string, unknown>();
  private copyCount = 0;

  constructor(
    private readonly template: JsonReader,
    private readonly parameterFiles: JsonReader[],
  ) {
    this.context = template.context;
  }

  /** The `resources` of a template or of a resource, with their loops unrolled and their conditions applied. */
  resolveResources(parent: JsonReader, outerLoops: LoopIndexes): Properties[] {
    const resolved: Properties[] = [];
    for (const resource of parent.children("resources")) {
      const hasLoop = isRecord(resource.take("copy"));
      const iterations = hasLoop ? this.unrollLoop(resource.child("copy"), outerLoops, "resource") : [outerLoops];
      for (const loops of iterations) {
        if (!this.checkCondition(resource, loops)) continue;
        resolved.push(this.resolveObject(resource.value, resource, loops));
      }
    }
    return resolved;
  }

  /** Whether to keep a resource. Warns when a part of the factory is left out, or is kept on a guess. */
  private checkCondition(resource: JsonReader, loops: LoopIndexes): boolean {
    const condition = this.resolve(resource.take("condition") ?? true, resource, "condition", loops);
    const isOfFactory = FACTORY_RESOURCE_TYPE.test(String(resource.take("type")));
    const fullName = String(this.resolve(resource.take("name"), resource, "name", loops));
    const conditionText = String(condition).toLowerCase();
    const isFalse = conditionText === "false";

    if (isOfFactory && conditionText !== "true") {
      const name = fullName.split("/").at(-1);
      const outcome = isFalse ? "false, so it is left out, as ARM would" : "not known, and is taken as true";
      resource.warn("condition", "import-guessed", `The condition of ${name} is ${outcome}.`);
    }
    return !isFalse;
  }

  /** The loop indexes for each iteration of a copy loop. */
  private unrollLoop(loop: JsonReader, outerLoops: LoopIndexes, kind: "resource" | "property"): LoopIndexes[] {
    const name = (loop.text("name") ?? "").toLowerCase();
    return Array.from({ length: this.countIterations(loop, outerLoops) }, (_, index) => {
      const loops = { ...outerLoops, [name]: index };
      return kind === "resource" ? { ...loops, "": index } : loops;
    });
  }

  private countIterations(loop: JsonReader, outerLoops: LoopIndexes): number {
    const count = Number(this.resolve(loop.take("count"), loop, "count", outerLoops));
    if (Number.isInteger(count) && count >= 0) {
      this.copyCount += count;
      if (this.copyCount <= MOST_COPIES) return count;
    }
    loop.warn(
      "count",
      "import-guessed",
      "The count of this copy loop is not known, or is over 800. Only its first copy is carried over.",
    );
    return 1;
  }

  /**
   * A copy of the value with its expressions evaluated. The value is at, or inside, the `key` of `owner`. Those two
   * give a config value its name, and a warning its line.
   */
  private resolve(value: unknown, owner: JsonReader, key: string, loops: LoopIndexes): unknown {
    if (Array.isArray(value)) return value.map((item) => this.resolve(item, owner, key, loops));
    if (isRecord(value)) return this.resolveObject(value, owner, loops);
    return typeof value === "string" ? this.resolveString(value, owner, key, loops) : value;
  }

  /** The result keeps the original's place in the file, for later warnings. */
  private resolveObject(object: Properties, owner: JsonReader, loops: LoopIndexes): Properties {
    const reader = new JsonReader(object, this.context, owner);
    const entries = Object.keys(object).flatMap((key) => this.resolveEntry(reader, key, loops));
    const resolved = Object.fromEntries(entries);
    const origin = this.context.origins.get(object);
    if (origin) this.context.origins.set(resolved, origin);
    return resolved;
  }

  /** The entries that one key of an object becomes. A `copy` key becomes one entry for each of its loops. */
  private resolveEntry(owner: JsonReader, key: string, loops: LoopIndexes): [string, unknown][] {
    const value = owner.value[key];
    // A nested template has parameters of its own, so it is resolved separately.
    if (key === "template") return [[key, value]];
    if (key === "resources" && Array.isArray(value)) return [[key, this.resolveResources(owner, loops)]];

    const propertyLoops = key === "copy" && Array.isArray(value) ? owner.children(key) : [];
    if (propertyLoops.length > 0 && propertyLoops.every((loop) => loop.take("input") !== undefined)) {
      return propertyLoops.map((loop) => this.resolvePropertyLoop(loop, loops));
    }

    // A secret config value is an Output, which cannot be a key.
    const resolvedKey = withPlainGetters(String(this.resolve(key, owner, "key", loops)));
    const configName = key.startsWith("[") ? "value" : key;
    return [[resolvedKey, this.resolve(value, owner, configName, loops)]];
  }

  /** The name of the property that a loop makes, and its items. */
  private resolvePropertyLoop(loop: JsonReader, outerLoops: LoopIndexes): [string, unknown[]] {
    const name = loop.text("name") ?? "";
    const iterations = this.unrollLoop(loop, outerLoops, "property");
    return [name, iterations.map((loops) => this.resolve(loop.take("input"), loop, "input", loops))];
  }

  /**
   * A string in square brackets is an expression, unless its first bracket is escaped as `[[`.
   * https://learn.microsoft.com/en-us/azure/azure-resource-manager/templates/template-expressions
   */
  private resolveString(text: string, owner: JsonReader, key: string, loops: LoopIndexes): unknown {
    if (!text.startsWith("[") || !text.endsWith("]")) return text;
    if (text.startsWith("[[")) return text.slice(1);
    const tree = expressions.tryParse(text.slice(1, -1));
    if (!tree) return text;

    try {
      const result = this.evaluate(tree, loops);
      if (String(result).length <= LONGEST_VALUE) return result;
    } catch (error) {
      if (!(error instanceof Unresolved)) throw error;
    }

    // The program reads the value from config instead, with one config value for each copy if they may differ.
    const nodes = expressions.nodesOf(tree);
    const getter = nodes.some(suggestsSecret) ? "requireSecret" : "require";
    const differsByCopy = nodes.some((node) => expressions.isCallOf(node, "copyIndex"));
    const identity = differsByCopy ? text + JSON.stringify(loops) : text;
    const placeholder = this.context.configPlaceholder(key, getter, identity);
    const problem = `${key} has an ARM expression that only a deployment can work out. It is read from config.`;
    this.context.warnIfUsed(placeholder, owner.place(key), commandFinding("import-needs-config", problem));
    return placeholder;
  }

  /** The value of an expression. Throws `Unresolved` if the files do not give it. */
  private evaluate(expression: expressions.Expression, loops: LoopIndexes): unknown {
    switch (expression.kind) {
      case "literal":
        return typeof expression.value === "bigint" ? Number(expression.value) : expression.value;
      case "helper":
        throw new Unresolved();
      case "member": {
        const target = this.evaluate(expression.target, loops);
        const key = String(this.evaluate(expression.key, loops));
        return this.memberOf(target, key);
      }
      case "call":
        return this.evaluateCall(expression.name.toLowerCase(), expression.args, loops);
    }
  }

  private memberOf(target: unknown, key: string): unknown {
    const member: unknown = Array.isArray(target)
      ? target[Number(key)]
      : takeEvenIfEmpty(new JsonReader(target, this.context), key);
    if (member === undefined || member === null) throw new Unresolved();
    return member;
  }

  private evaluateCall(name: string, operands: expressions.Expression[], loops: LoopIndexes): unknown {
    if (name === "if") return this.evaluateIf(operands, loops);

    const args = operands.map((operand) => this.evaluate(operand, loops));
    const nameArg = args.find((arg) => typeof arg === "string") ?? "";
    if (name === "parameters") return this.parameterValue(nameArg);
    if (name === "variables") return this.variableValue(nameArg);
    if (name === "copyindex") {
      const index = this.requireKnown(loops[nameArg.toLowerCase()]);
      const offset = args.find(Number.isInteger) ?? 0;
      return Number(index) + Number(offset);
    }
    if (name === "true" || name === "false") return name === "true";
    if (Object.hasOwn(JOINING_FUNCTIONS, name)) return JOINING_FUNCTIONS[name](...args);
    if (!Object.hasOwn(INSPECTING_FUNCTIONS, name)) throw new Unresolved();

    const knownArgs = args.map((arg) => this.requireKnown(arg));
    return this.requireKnown(INSPECTING_FUNCTIONS[name](...knownArgs));
  }

  /** Evaluates only the branch that is chosen, so the other one need not be resolvable. */
  private evaluateIf(
    [condition, whenTrue, whenFalse]: (expressions.Expression | undefined)[],
    loops: LoopIndexes,
  ): unknown {
    const conditionValue = this.requireKnown(condition && this.evaluate(condition, loops));
    const branch = conditionValue ? whenTrue : whenFalse;
    return branch && this.evaluate(branch, loops);
  }

  /** Gives the value back. Throws `Unresolved` if it is missing or depends on config. */
  private requireKnown(value: unknown): unknown {
    if (value === undefined || this.context.hasPlaceholder(JSON.stringify(value))) throw new Unresolved();
    return value;
  }

  private parameterValue(name: string): unknown {
    const declaration = this.template.child("parameters").child(name);
    const type = (declaration.text("type") ?? "").toLowerCase();
    const isSecret = type.startsWith("secure") || (type === "string" && isSecretName(name));
    if (isSecret) return this.context.configPlaceholder(name, "requireSecret");

    const fromFiles = this.parameterFiles.map((file) => file.child(name).take("value"));
    const value =
      fromFiles.find((candidate) => candidate !== undefined) ?? takeEvenIfEmpty(declaration, "defaultValue");
    if (value === undefined || value === null) return this.context.configPlaceholder(name);
    return this.resolveOnce("parameters", name, value);
  }

  private variableValue(name: string): unknown {
    return this.resolveOnce("variables", name, takeEvenIfEmpty(this.template.child("variables"), name));
  }

  /** Resolves a parameter or a variable, and remembers it. What cannot be resolved is read from config by its name. */
  private resolveOnce(section: "parameters" | "variables", name: string, value: unknown): unknown {
    const key = `${section} ${name}`;
    if (!this.namedValues.has(key)) {
      this.namedValues.set(key, undefined);
      this.namedValues.set(key, this.resolve(value, this.template.child(section), name, {}));
    }
    const resolved = this.namedValues.get(key);
    // It is not declared, or it is still being resolved and so refers to itself.
    if (resolved === undefined) throw new Unresolved();
    return resolved;
  }
}

/** Like `take`, but keeps `""` and `null` under a key of exactly this case. */
function takeEvenIfEmpty(reader: JsonReader, key: string): unknown {
  return reader.take(key) ?? reader.value[key];
}

/** Whether a part of an expression shows that its value may be a secret, as a call of `listKeys()` does. */
function suggestsSecret(node: expressions.Expression): boolean {
  if (node.kind === "call") return SECRET_FUNCTION_NAME.test(node.name);
  return node.kind === "literal" && SECRET_WORD.test(String(node.value));
}
