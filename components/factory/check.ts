import { matching, resourceGroupName } from "../core/rules/scalars";
import {
  atMostOne,
  decidesResourcesOrEmpty,
  type FieldRules,
  input,
  object,
  type Parsed,
  refine,
  required,
  type Rule,
} from "../core/rules/shapes";
import type { ExistingFactoryArgs, FactoryArgs } from "./args";

// The rules for names are from https://learn.microsoft.com/azure/data-factory/naming-rules

/** 3 to 63 letters, digits and hyphens, with a letter or a digit on both sides of each hyphen. */
const FACTORY_NAME = /^(?=.{3,63}$)[A-Za-z0-9]+(-[A-Za-z0-9]+)*$/;

const factoryName: Rule<string> = matching(
  FACTORY_NAME,
  "invalid-name",
  "is not a factory's name.",
  "Use 3 to 63 letters, digits and single hyphens.",
);

/** The pattern for the name of an activity, or of anything else inside a factory, and the same rule in words. */
export function entityNameRule(maxLength: number): { pattern: RegExp; rule: string } {
  const firstCharacter = String.raw`[\p{L}\p{N}_]`;
  const laterCharacter = String.raw`[^.+?/<>*%&:\\\p{Cc}]`;
  return {
    pattern: new RegExp(`^${firstCharacter}${laterCharacter}{0,${maxLength - 1}}$`, "u"),
    rule: `Use up to ${maxLength} characters, a letter, digit or _ first, and none of . + ? / < > * % & : \\`,
  };
}

const REFERENCE_NAME = entityNameRule(260);

/** The name of something that the factory has already, such as a linked service. */
export const referenceName: Rule<string> = matching(
  REFERENCE_NAME.pattern,
  "invalid-name",
  "is not a name in a factory.",
  REFERENCE_NAME.rule,
);

const factoryFields = {
  name: decidesResourcesOrEmpty(input(factoryName)),
  existing: object({
    name: required(input(factoryName), "Name the factory."),
    resourceGroupName: input(resourceGroupName),
  } satisfies FieldRules<ExistingFactoryArgs>),
} satisfies FieldRules<FactoryArgs>;
export type FactoryPlan = Parsed<typeof factoryFields>;

/** Reads the `factory` argument. */
export const readFactory: Rule<FactoryPlan> = refine(object(factoryFields), (factory, arg) => {
  atMostOne(arg, ["existing", "name"]);
  return factory;
});
