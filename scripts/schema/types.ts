// The part of Pulumi's package schema that this package uses.

export const LOCAL_REFERENCE_PREFIX = "#/types/";

/** A type: a scalar, a list, a map or a reference. */
export interface TypeSpec {
  type?: "string" | "integer" | "boolean" | "array" | "object";
  items?: TypeSpec;
  additionalProperties?: TypeSpec;
  $ref?: string;
  /** The value cannot be an `Output`. */
  plain?: true;
}

export interface PropertySpec extends TypeSpec {
  description: string;
  optional?: true;
  default?: string | number | boolean;
  secret?: true;
}

export interface ObjectSpec {
  type: "object";
  description: string;
  properties: Record<string, PropertySpec>;
  required: string[];
}

export interface EnumSpec {
  type: "string";
  description: string;
  enum: { name: string; value: string; description?: string }[];
}

/** A component. Its `properties` are its outputs. */
export interface ComponentSpec extends ObjectSpec {
  isComponent: true;
  inputProperties: Record<string, PropertySpec>;
  requiredInputs: string[];
}

export interface PackageSchema {
  name: string;
  version: string;
  description: string;
  resources: Record<string, ComponentSpec>;
  types: Record<string, ObjectSpec | EnumSpec>;
  language: Record<string, { respectSchemaVersion: true }>;
  dependencies: never[];
}
