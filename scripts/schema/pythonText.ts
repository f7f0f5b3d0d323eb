// How the schema's names, types and descriptions read in Python.
import { snakeCase } from "../../support/wording";
import {
  LOCAL_REFERENCE_PREFIX,
  type PackageSchema,
  type PropertySpec,
  type TypeSpec,
} from "../../components/internal";

const LINE_LENGTH = 88;
const SCALARS: Record<string, string> = { string: "str", integer: "int", boolean: "bool" };
/** Code in a description that is an argument's name or starts with a call of a helper. */
const NAME_IN_CODE = /(?<=`)[a-z]+(?:[A-Z][a-z]*)+(?=[`(])/g;

/** A string literal. JSON's escapes are all Python's too. */
export function literal(text: string): string {
  return JSON.stringify(text);
}

/** The name of the type with this token, which is the name that it has in TypeScript. */
export function typeName(token: string, schema: PackageSchema): string {
  const name = token.slice(token.lastIndexOf(":") + 1);
  return "enum" in schema.types[token] ? name : `${name}Args`;
}

/** The token of the package's own type that this refers to, if it does. */
export function referredToken({ $ref }: TypeSpec): string | undefined {
  return $ref?.startsWith(LOCAL_REFERENCE_PREFIX) ? $ref.slice(LOCAL_REFERENCE_PREFIX.length) : undefined;
}

/** An argument's annotation. One that is optional also takes `None`, as `Config.get` may give. */
export function inputType(spec: TypeSpec & Pick<PropertySpec, "optional">, schema: PackageSchema): string {
  const type = valueType(spec, schema, (inner) => inputType(inner, schema));
  if (type === "Any") return type;
  const orNone = spec.optional ? `${type} | None` : type;
  return spec.plain ? orNone : `pulumi.Input[${orNone}]`;
}

/** The annotation of what an output resolves to. */
export function outputType(spec: TypeSpec, schema: PackageSchema): string {
  return valueType(spec, schema, (inner) => outputType(inner, schema));
}

function valueType(spec: TypeSpec, schema: PackageSchema, innerType: (inner: TypeSpec) => string): string {
  if (spec.items) return `Sequence[${innerType(spec.items)}]`;
  if (spec.additionalProperties) return `Mapping[str, ${innerType(spec.additionalProperties)}]`;
  const token = referredToken(spec);
  if (token) return typeName(token, schema);
  return spec.type ? SCALARS[spec.type] : "Any";
}

/** The lines of a docstring, with names and booleans in Python's spelling. */
export function docstring(paragraphs: string[], indent: string): string[] {
  const texts = paragraphs.map((text) =>
    text
      .replace(NAME_IN_CODE, snakeCase)
      .replace(/`true`/g, "`True`")
      .replace(/`false`|(?<=Default: )false/g, "`False`")
      .replace(/\\|"(?="")|"$/g, "\\$&"),
  );
  const oneLine = `${indent}"""${texts[0]}"""`;
  if (texts.length === 1 && oneLine.length <= LINE_LENGTH) return [oneLine];
  const lines = texts.flatMap((text, index) =>
    index === 0 ? wrap(`"""${text}`, indent) : ["", ...wrap(text, indent)],
  );
  return [...lines, `${indent}"""`];
}

function wrap(text: string, indent: string): string[] {
  const [first, ...words] = text.split(" ");
  const lines = [indent + first];
  for (const word of words) {
    const longer = `${lines.at(-1)} ${word}`;
    if (longer.length <= LINE_LENGTH) lines[lines.length - 1] = longer;
    else lines.push(indent + word);
  }
  return lines;
}
