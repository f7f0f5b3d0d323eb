// Makes Pulumi's schema of the package, once, at build time. In the plugin, the analyzer would run at every preview.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ComponentProvider } from "@pulumi/pulumi/provider/experimental/provider";
import type ts from "typescript";
import { SparkPipeline } from "../../components";
import { ROOT } from "../../sandbox/root";
import { makeScratchFolder, removeFolder } from "../../support/scratch";
import { docComment } from "../reference/declarations";
import type { PackageSchema, PropertySpec } from "../../components/internal";

const SECRET_PROPERTIES = ["Secret.value"];
/**
 * A generated SDK sends each default as if the program had given it. Then `sku` would conflict with `existing`, and the
 * size would get a warning about its series.
 */
const DEFAULTS_NOT_TO_SEND = ["Storage.sku", "OnDemandCluster.zookeeperNodeSize"];
/** The end of a doc comment whose default is a literal with no condition. Captures the literal. */
const LITERAL_DEFAULT = / Default: `?("[^"]*"|\d+|true|false)`?\.$/;

/** What Pulumi's analyzer makes of the component, with what it cannot mark: defaults, secrets and whole numbers. */
export async function packageSchema(declarations: ts.NamedDeclaration[]): Promise<PackageSchema> {
  // Pulumi's SDK generators add "Args" to a type's name themselves. Every number among the arguments is a count.
  const text = (await analyze()).replace(/(:index:\w+)Args"/g, '$1"').replaceAll('"number"', '"integer"');
  const schema = JSON.parse(text) as PackageSchema;

  for (const [token, type] of Object.entries(schema.types)) {
    const name = token.slice(token.lastIndexOf(":") + 1);
    const declaration = declarations.find((node) => node.name?.getText().replace(/Args$/, "") === name);
    type.description = docComment(declaration as ts.Node);
    markProperties(name, type.properties ?? {});
  }
  for (const component of Object.values(schema.resources)) markProperties("", component.inputProperties);
  return schema;
}

function markProperties(typeName: string, properties: Record<string, PropertySpec>): void {
  for (const [key, property] of Object.entries(properties)) {
    const path = `${typeName}.${key}`;
    if (SECRET_PROPERTIES.includes(path)) property.secret = true;
    const literal = LITERAL_DEFAULT.exec(property.description)?.[1];
    if (literal && !DEFAULTS_NOT_TO_SEND.includes(path)) property.default = JSON.parse(literal) as string;
  }
}

/** The analyzer compiles all that a folder's tsconfig.json names, so it gets a folder that names only the component. */
async function analyze(): Promise<string> {
  const folder = makeScratchFolder("schema");
  try {
    const entry = join(ROOT, "components/sparkPipeline.ts");
    const { name, version, description } = JSON.parse(
      readFileSync(join(ROOT, "package.json"), "utf8"),
    ) as PackageSchema;
    // The providers' types are most of the time to compile, and no argument has one.
    writeFileSync(join(folder, "empty.ts"), "");
    const paths = { "@pulumi/azure*": ["./empty.ts"] };
    const tsconfig = { files: [entry], compilerOptions: { module: "node16", lib: ["ES2023"], types: [], paths } };
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(tsconfig));
    writeFileSync(join(folder, "package.json"), JSON.stringify({ name, version, description, main: entry }));
    return await new ComponentProvider({ components: [SparkPipeline], dirname: folder, name }).getSchema();
  } finally {
    removeFolder(folder);
  }
}
