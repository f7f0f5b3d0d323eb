// Makes Pulumi's schema of the package from its declarations. Pulumi's own analyzer would compile them at every preview,
// and cannot mark defaults, secrets or whole numbers.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { UserError } from "../../support/errors";
import { docComment } from "../reference/declarations";
import { ROOT } from "../../sandbox/root";
import {
  ANY_REFERENCE,
  type ComponentSpec,
  type EnumSpec,
  LOCAL_REFERENCE_PREFIX,
  type PackageSchema,
  type PropertySpec,
  type TypeSpec,
} from "./types";

const LANGUAGES = ["nodejs", "python", "csharp", "java", "go"];
const SCALARS: Record<string, TypeSpec["type"]> = {
  string: "string",
  boolean: "boolean",
  // Every number among the arguments is a count.
  number: "integer",
};
const SECRET_PROPERTIES = ["SecretArgs.value"];
/**
 * A generated SDK sends each default as if the program had given it. Then `sku` would conflict with `existing`, and the
 * size would get a warning about its series.
 */
const DEFAULTS_NOT_TO_SEND = ["StorageArgs.sku", "OnDemandClusterArgs.zookeeperNodeSize"];
/** The end of a doc comment whose default is a literal with no condition. Captures the literal. */
const LITERAL_DEFAULT = / Default: `?("[^"]*"|\d+|true|false)`?\.$/;

type Member = ts.PropertySignature | ts.PropertyDeclaration;

/** The schema of the components among `declarations`, and of every type that their arguments reach. */
export function packageSchema(declarations: ts.Declaration[]): PackageSchema {
  const manifest = readFileSync(join(ROOT, "package.json"), "utf8");
  const { name, version, description } = JSON.parse(manifest) as Record<string, string>;
  const reader = new SchemaReader(name, declarations);
  const components = declarations.filter(ts.isClassDeclaration);
  const resources = Object.fromEntries(components.map((node) => [reader.token(nameOf(node)), reader.component(node)]));
  const language = Object.fromEntries(LANGUAGES.map((key) => [key, { respectSchemaVersion: true as const }]));
  return { name, version, description, resources, types: reader.types, language, dependencies: [] };
}

class SchemaReader {
  /** The named types that have been referred to so far. */
  readonly types: PackageSchema["types"] = {};

  constructor(
    private readonly packageName: string,
    private readonly declarations: ts.Declaration[],
  ) {}

  /** Pulumi's SDK generators add "Args" to the name of an input type themselves. */
  token(name: string): string {
    return `${this.packageName}:index:${name.replace(/Args$/, "")}`;
  }

  component(node: ts.ClassDeclaration): ComponentSpec {
    const inputs = this.membersOf(`${nameOf(node)}Args`);
    const outputs = node.members.filter(ts.isPropertyDeclaration);
    return {
      type: "object",
      description: docComment(node),
      isComponent: true,
      inputProperties: this.properties(inputs),
      requiredInputs: requiredNames(inputs),
      properties: this.properties(outputs),
      required: requiredNames(outputs),
    };
  }

  private interfaceNamed(name: string): ts.InterfaceDeclaration {
    const node = this.declarations.filter(ts.isInterfaceDeclaration).find((one) => nameOf(one) === name);
    if (!node) throw new UserError(`The schema needs the interface ${name}. Export it from components/index.ts.`);
    return node;
  }

  /** An interface's own members, followed by those that it inherits. */
  private membersOf(name: string): Member[] {
    const node = this.interfaceNamed(name);
    const bases = node.heritageClauses?.flatMap((clause) => clause.types) ?? [];
    return [...node.members.filter(ts.isPropertySignature), ...bases.flatMap((base) => this.membersOf(base.getText()))];
  }

  private properties(members: Member[]): Record<string, PropertySpec> {
    return Object.fromEntries(members.map((member) => [nameOf(member), this.property(member)]));
  }

  private property(member: Member): PropertySpec {
    const path = `${nameOf(member.parent)}.${nameOf(member)}`;
    const description = docComment(member);
    const property: PropertySpec = { ...this.type(member.type as ts.TypeNode, path, true), description };
    if (member.questionToken) property.optional = true;
    if (SECRET_PROPERTIES.includes(path)) property.secret = true;
    const literal = LITERAL_DEFAULT.exec(description)?.[1];
    if (literal && !DEFAULTS_NOT_TO_SEND.includes(path)) property.default = JSON.parse(literal) as string;
    return property;
  }

  /** @param isPlain Whether the type is outside every `Input` and `Output`. */
  private type(node: ts.TypeNode, path: string, isPlain: boolean): TypeSpec {
    const text = node.getText();
    const plain = isPlain ? { plain: true as const } : {};
    if (text === "any") return { $ref: ANY_REFERENCE };
    if (Object.hasOwn(SCALARS, text)) return { type: SCALARS[text], ...plain };
    if (ts.isArrayTypeNode(node)) return { type: "array", items: this.type(node.elementType, path, isPlain), ...plain };
    if (ts.isTypeReferenceNode(node)) {
      const name = node.typeName.getText();
      const inner = node.typeArguments?.at(-1);
      if (!inner) return { $ref: this.reference(name), ...plain };
      if (name === "pulumi.Input" || name === "pulumi.Output") return this.type(inner, path, false);
      if (name === "Record") return { type: "object", additionalProperties: this.type(inner, path, isPlain), ...plain };
    }
    throw new UserError(
      `${path} has the type ${text}, which Pulumi's schema cannot hold. Use a scalar, a list, a Record or a named type.`,
    );
  }

  /** Refers to a named type, and adds it to `types`. */
  private reference(name: string): string {
    const token = this.token(name);
    const choices = this.declarations.filter(ts.isVariableDeclaration).find((one) => nameOf(one) === name);
    if (choices) {
      this.types[token] ??= enumOf(choices);
    } else {
      const members = this.membersOf(name);
      this.types[token] ??= {
        type: "object",
        description: docComment(this.interfaceNamed(name)),
        properties: this.properties(members),
        required: requiredNames(members),
      };
    }
    return LOCAL_REFERENCE_PREFIX + token;
  }
}

/** The enum for a constant such as `DebugInfo`, whose type lists its values. */
function enumOf(node: ts.VariableDeclaration): EnumSpec {
  const members = (node.type as ts.TypeLiteralNode).members.filter(ts.isPropertySignature);
  const values = members.map((member) => ({
    name: nameOf(member),
    value: JSON.parse((member.type as ts.TypeNode).getText()) as string,
    description: docComment(member) || undefined,
  }));
  return { type: "string", description: docComment(node), enum: values };
}

function requiredNames(members: Member[]): string[] {
  const required = members.filter((member) => !member.questionToken);
  return required.map(nameOf).sort();
}

function nameOf(node: ts.NamedDeclaration): string {
  return node.name?.getText() ?? "";
}
