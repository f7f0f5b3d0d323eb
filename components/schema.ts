// Reads the package's schema, which the build makes from the types of the args.
// https://www.pulumi.com/docs/iac/using-pulumi/extending-pulumi/schema/
import { readFileSync } from "node:fs";
import { join } from "node:path";

export const COMPONENT_TOKEN = "spark-pipeline:index:SparkPipeline";
/** The name of the program that Pulumi looks for, to run this package's plugin. */
export const PLUGIN_FILE = "pulumi-resource-spark-pipeline";
export const LOCAL_REFERENCE_PREFIX = "#/types/";

/** A type: a scalar, a list, a map or a reference. */
export interface TypeSpec {
  type?: string;
  items?: TypeSpec;
  additionalProperties?: TypeSpec;
  $ref?: string;
  /** The value cannot be an `Output`. */
  plain?: true;
}

export interface PropertySpec extends TypeSpec {
  description: string;
  optional?: true;
  default?: unknown;
  secret?: true;
}

/** An object, which has properties; a choice, which has `enum`; or the component, whose properties are its outputs. */
export interface NamedType {
  description: string;
  properties?: Record<string, PropertySpec>;
  enum?: { value: string; description?: string }[];
}

/** The part of Pulumi's package schema that this package uses. */
export interface PackageSchema extends Record<"name" | "version" | "description", string> {
  types: Record<string, NamedType>;
  resources: Record<string, NamedType & Record<"inputProperties" | "properties", Record<string, PropertySpec>>>;
}

let schema: PackageSchema | undefined;

export function readSchema(): PackageSchema {
  schema ??= JSON.parse(readFileSync(join(__dirname, "schema.json"), "utf8")) as PackageSchema;
  return schema;
}
