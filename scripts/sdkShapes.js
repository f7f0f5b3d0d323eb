// Reads azure-native's type declarations to find which keys each of Data Factory's objects has. The build runs it.
const { readFileSync } = require("node:fs");
const ts = require("typescript");

/** Captures the body of the `datafactory` namespace in types/input.d.ts. */
const DATA_FACTORY_NAMESPACE = /^export declare namespace datafactory \{$(.*?)^\}/ms;
/** Captures the interface's name in `inputs.datafactory.ActivityPolicyArgs`. */
const INTERFACE_REFERENCE = /inputs\.datafactory\.(\w+)/g;
/** Captures the string in `pulumi.Input<"HDInsightSpark">`. */
const STRING_LITERAL_TYPE = /<"(\w+)">/;

/** Returns the JSON that components/pipeline/sdk.ts describes. */
module.exports = function sdkShapes() {
  const [, inputTypes] = DATA_FACTORY_NAMESPACE.exec(readSdkFile("types/input.d.ts"));
  const resourceTypes = readSdkFile("datafactory/pipeline.d.ts") + readSdkFile("datafactory/linkedService.d.ts");
  const interfaces = parseInterfaces(inputTypes + resourceTypes);

  const shapes = {};
  // The loop also visits the names that it adds to the set.
  const reachableNames = new Set(["PipelineArgs", "LinkedServiceArgs"]);
  for (const name of reachableNames) {
    shapes[name] = toShape(interfaces.get(name));
    const referencedNames = Object.values(shapes[name].fields).flatMap((field) => field.of ?? []);
    for (const referencedName of referencedNames) reachableNames.add(referencedName);
  }
  const { version } = JSON.parse(readSdkFile("package.json"));
  return { version, shapes };
};

function readSdkFile(path) {
  return readFileSync(require.resolve(`@pulumi/azure-native/${path}`), "utf8");
}

/** The members of each interface in a source text, by the interface's name. A member's type is its source text. */
function parseInterfaces(source) {
  const { statements } = ts.createSourceFile("sdk.d.ts", source, ts.ScriptTarget.Latest);
  const interfaces = new Map();
  for (const node of statements.filter(ts.isInterfaceDeclaration)) {
    const members = node.members.map(({ name, type }) => ({ key: name.text, type: source.slice(type.pos, type.end) }));
    interfaces.set(node.name.text, members);
  }
  return interfaces;
}

function toShape(members) {
  const shape = { fields: {} };
  for (const { key, type } of members) {
    shape.fields[key] = toField(type);
    if (key === "type") shape.type = STRING_LITERAL_TYPE.exec(type)?.[1];
  }
  return shape;
}

function toField(type) {
  const interfaceNames = [...type.matchAll(INTERFACE_REFERENCE)].map((match) => match[1]);
  if (interfaceNames.length === 0) return {};
  const mapDepth = type.split("[key: string]").length - 1;
  return { of: interfaceNames, maps: mapDepth };
}
