// Writes the modules of the Python package that follow from the schema. The others are in python/.
import { snakeCase } from "../../support/wording";
import { docstring, inputType, literal, outputType, referredToken, typeName } from "./pythonText";
import type { NamedType, PackageSchema, PropertySpec, TypeSpec } from "../../components/internal";

type ComponentSpec = PackageSchema["resources"][string];

const NOTICE = "# Generated from the TypeScript declarations by the build. Do not edit.";
const COMPONENT = "SparkPipeline";
const INDENT = "    ";

/** The source of each module, by its file name. `helpers` has the helpers' names in TypeScript. */
export function pythonModules(schema: PackageSchema, helpers: string[]): Record<string, string> {
  const token = `${schema.name}:index:${COMPONENT}`;
  const component = schema.resources[token];
  const source = (lines: string[]): string => [NOTICE, ...lines, ""].join("\n");
  return {
    "__init__.py": source(entryModule(schema, helpers.map(snakeCase).sort())),
    "_args.py": source(argsModule(schema)),
    "_component.py": source(componentModule(token, component, schema)),
    "_keys.py": source(keysModule(component, schema)),
  };
}

function entryModule(schema: PackageSchema, helpers: string[]): string[] {
  const types = Object.keys(schema.types).map((token) => typeName(token, schema));
  return [
    ...docstring([`${schema.description}.`], ""),
    "",
    ...importLines("._args", types),
    `from ._component import ${COMPONENT}`,
    ...importLines("._helpers", helpers),
    "",
    `__version__ = ${literal(schema.version)}`,
    "__all__ = [",
    ...[COMPONENT, ...types, ...helpers].sort().map((name) => `${INDENT}${literal(name)},`),
    "]",
  ];
}

function importLines(module: string, names: string[]): string[] {
  const sorted = names.toSorted((first, second) => first.localeCompare(second, "en"));
  return [`from ${module} import (`, ...sorted.map((name) => `${INDENT}${name},`), ")"];
}

function argsModule(schema: PackageSchema): string[] {
  const definitions = Object.entries(schema.types).flatMap(([token, type]) => {
    const name = typeName(token, schema);
    return ["", "", ...("enum" in type ? literalAlias(name, type) : typedDict(name, type, schema))];
  });
  return [
    '"""The types of nested arguments. A program writes them as plain dicts and strings."""',
    "",
    "from __future__ import annotations",
    "",
    "from collections.abc import Mapping, Sequence",
    "from typing import TYPE_CHECKING, Any, Literal, TypedDict",
    "",
    "import pulumi",
    "",
    "if TYPE_CHECKING:",
    "    # Python 3.10 has no typing.Required. Type checkers bring typing_extensions along.",
    "    from typing_extensions import Required",
    ...definitions,
  ];
}

function literalAlias(name: string, { description, enum: choices = [] }: NamedType): string[] {
  const values = choices.map(({ value }) => literal(value));
  const meanings = choices.flatMap(({ value, description }) => (description ? `\`"${value}"\`: ${description}` : []));
  return [`${name} = Literal[${values.join(", ")}]`, ...docstring([description, ...meanings], "")];
}

function typedDict(name: string, type: NamedType, schema: PackageSchema): string[] {
  const fields = Object.entries(type.properties ?? {}).flatMap(([key, property]) => {
    const annotation = inputType(property, schema);
    return [
      "",
      `${INDENT}${snakeCase(key)}: ${property.optional ? annotation : `Required[${annotation}]`}`,
      ...docstring([property.description], INDENT),
    ];
  });
  return [`class ${name}(TypedDict, total=False):`, ...docstring([type.description], INDENT), ...fields];
}

function componentModule(token: string, component: ComponentSpec, schema: PackageSchema): string[] {
  const inputs = Object.entries(component.inputProperties);
  const parameters = inputs.map(
    ([key, property]) => `${snakeCase(key)}: ${inputType(property, schema)}${property.optional ? " = None" : ""},`,
  );
  const parameterDocs = inputs.map(([key, { description }]) => `:param ${snakeCase(key)}: ${description}`);
  const usedTypes = new Set(parameters.join().match(/\b[A-Z]\w+Args\b/g));
  const outputs = Object.entries(component.properties);
  return [
    '"""The component. Its plugin makes the resources."""',
    "",
    "from collections.abc import Mapping, Sequence",
    "from typing import TYPE_CHECKING, Any",
    "",
    "import pulumi",
    "",
    ...importLines("._args", [...usedTypes]),
    "from ._inputs import component_inputs",
    "from ._keys import KEYS",
    "",
    `_TOKEN = ${literal(token)}`,
    "_OUTPUTS = (",
    ...outputs.map(([key]) => `${INDENT}${literal(key)},`),
    ")",
    "",
    "",
    `class ${COMPONENT}(pulumi.ComponentResource):`,
    ...docstring([component.description, ...parameterDocs], INDENT),
    "",
    "    if TYPE_CHECKING:",
    "",
    "        def __init__(",
    ...["self,", "resource_name: str,", "opts: pulumi.ResourceOptions | None = None,", "*,", ...parameters].map(
      (parameter) => INDENT.repeat(3) + parameter,
    ),
    "        ) -> None: ...",
    "",
    "    else:",
    "        # Any argument is let through, so that the component reports every mistake at once.",
    "        def __init__(self, resource_name, opts=None, **args):",
    "            if isinstance(opts, Mapping):",
    "                raise TypeError(",
    `                    "${COMPONENT}() takes keyword arguments, not a dict. "`,
    `                    "Write ${COMPONENT}(name, **args)."`,
    "                )",
    `            inputs = component_inputs(args, "${COMPONENT}Args", KEYS)`,
    "            # Pulumi makes an Output for each key, and keeps it in __dict__.",
    "            props = dict.fromkeys(_OUTPUTS) | inputs",
    "            super().__init__(_TOKEN, resource_name, props, opts, remote=True)",
    ...outputs.flatMap(([key, property]) => outputProperty(key, property, schema)),
  ];
}

function outputProperty(key: string, property: PropertySpec, schema: PackageSchema): string[] {
  const type = `pulumi.Output[${outputType(property, schema)}]`;
  return [
    "",
    "    @property",
    `    def ${snakeCase(key)}(self) -> ${type}:`,
    ...docstring([property.description], INDENT.repeat(2)),
    `        output: ${type} = self.__dict__[${literal(key)}]`,
    "        return output",
  ];
}

function keysModule(component: ComponentSpec, schema: PackageSchema): string[] {
  const entry = (name: string, properties: Record<string, PropertySpec>): string[] => [
    `${INDENT}${literal(name)}: {`,
    ...Object.entries(properties).map(([key, property]) => {
      const shape = shapeOf(property, schema).map(literal);
      const tuple = `(${shape.join(", ")}${shape.length === 1 ? "," : ""})`;
      return `${INDENT.repeat(2)}${literal(snakeCase(key))}: (${literal(key)}, ${tuple}),`;
    }),
    `${INDENT}},`,
  ];
  return [
    '"""The component\'s key for each of Python\'s."""',
    "",
    "from ._inputs import KeyTable",
    "",
    "KEYS: KeyTable = {",
    ...entry(`${COMPONENT}Args`, component.inputProperties),
    ...Object.entries(schema.types).flatMap(([token, type]) =>
      type.properties ? entry(typeName(token, schema), type.properties) : [],
    ),
    "}",
  ];
}

/** A `Shape` of python/spark_pipeline/_inputs.py. */
function shapeOf(spec: TypeSpec, schema: PackageSchema): string[] {
  if (spec.additionalProperties) return ["map", ...shapeOf(spec.additionalProperties, schema)];
  if (spec.items) {
    const inner = shapeOf(spec.items, schema);
    return inner.length > 0 ? ["list", ...inner] : [];
  }
  const token = referredToken(spec);
  return token && !("enum" in schema.types[token]) ? [typeName(token, schema)] : [];
}
