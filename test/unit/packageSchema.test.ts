import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../sandbox/root";
import { referredToken } from "../../scripts/schema/pythonText";
import type { NamedType, PackageSchema, PropertySpec, TypeSpec } from "../../components/internal";
import { mapValues } from "../../support/records";
import { everyArgument } from "../support/everyArgument";
import { attempt } from "../support/mocks";

const schema: PackageSchema = JSON.parse(readFileSync(join(ROOT, "dist/components/schema.json"), "utf8"));
const component = schema.resources["spark-pipeline:index:SparkPipeline"];

/** Every property of every type, by a name such as "SparkJob.path". */
const properties = Object.entries({
  ...schema.types,
  SparkPipeline: { properties: component.inputProperties },
}).flatMap(([token, type]) =>
  Object.entries((type as NamedType).properties ?? {}).map(([name, spec]) => ({
    path: `${token.split(":").at(-1)}.${name}`,
    ...spec,
  })),
);

test("the schema requires the jobs and the resource group, and describes every type", () => {
  expect(component.requiredInputs).toEqual(["jobs", "resourceGroupName"]);
  expect(Object.keys(schema.types).filter((token) => !schema.types[token].description)).toEqual([]);
});

test("the schema marks secrets, whole numbers and the defaults that are literals", () => {
  expect(properties.filter(({ secret }) => secret).map(({ path }) => path)).toEqual(["Secret.value"]);
  // An argument that takes a fraction needs the generator to tell it from these.
  expect(properties.filter(({ type }) => type === "integer").map(({ path }) => path)).toEqual([
    "SparkJob.retries",
    "Driver.cores",
    "Executor.cores",
    "Executor.instances",
    "OnDemandCluster.workers",
    "TumblingWindow.maxConcurrency",
    "TumblingWindow.retries",
    "SparkPipeline.concurrency",
  ]);
  expect(Object.fromEntries(properties.map((property) => [property.path, property.default]))).toMatchObject({
    "SparkJob.timeout": "12h",
    "SparkJob.retries": 0,
    "SparkJob.useGitignore": false,
    "Trigger.enabled": true,
    "Storage.sku": undefined,
    "Storage.onDelete": undefined,
    "BlobCreated.ignoreEmptyBlobs": undefined,
  });
});

/** The arguments with each one that has a default in the schema set to `choose(property)`. */
function setDefaults(args, fields: Record<string, PropertySpec>, choose: (property: PropertySpec) => unknown) {
  const visit = (value, spec: TypeSpec) => {
    if (value === undefined) return undefined;
    if (spec.items) return value.map((item) => visit(item, spec.items));
    if (spec.additionalProperties) return mapValues(value, (item) => visit(item, spec.additionalProperties));
    const inner = (schema.types[referredToken(spec)] as NamedType)?.properties;
    return inner ? setDefaults(value, inner, choose) : value;
  };
  return mapValues(fields, (spec, key) => ("default" in spec ? choose(spec) : visit(args[key], spec)));
}

test("an SDK that sends the schema's defaults gets the same resources and findings as one that does not", async () => {
  for (const [name, args] of Object.entries(await everyArgument())) {
    const outcome = async (choose: (property: PropertySpec) => unknown) => {
      const { resources, warnings, messages } = await attempt(setDefaults(args, component.inputProperties, choose));
      const inputs = Object.fromEntries(resources.map(({ type, name, inputs }) => [`${type} ${name}`, inputs]));
      // Through JSON, because the promises in two assets are never equal.
      return { inputs: JSON.parse(JSON.stringify(inputs)), warnings: warnings.sort(), messages };
    };
    const leftOut = await outcome(() => undefined);
    expect(await outcome((property) => property.default)).toEqual(leftOut);
    // Without managedIdentity, that cluster has no login.
    expect(leftOut.messages).toHaveLength(name === "ownIdentity" ? 1 : 0);
  }
});
