// Tells apart components of one name. Pulumi allows them, under parents of different types.
import { TOKENS } from "../azure/answers";

interface Resource {
  urn: string;
  type: string;
  parent?: string;
}

/** What the commands call each `SparkPipeline`, by its URN: its name, or `parent/name` if another has the same. */
export function labelComponents(resources: Resource[]): Map<string, string> {
  const components = resources.filter(({ type }) => type === TOKENS.component);
  const labelsByUrn = new Map(components.map((component) => [component.urn, possibleLabels(component)]));
  const allLabels = [...labelsByUrn.values()];
  const isUnique = (label: string, form: number): boolean =>
    allLabels.filter((labels) => labels[form] === label).length === 1;
  return new Map([...labelsByUrn].map(([urn, labels]) => [urn, labels.find(isUnique) ?? urn]));
}

/** The shortest first. Parents may have the same name too. */
function possibleLabels({ urn, parent = "" }: Resource): string[] {
  const { name } = parseUrn(urn);
  const { type: parentType, name: parentName } = parseUrn(parent);
  if (!parent || parentType === "pulumi:pulumi:Stack") return [name, name, name];
  return [name, `${parentName}/${name}`, `${parentType.split(":").at(-1)}/${name}`];
}

/** A URN is `urn:pulumi:STACK::PROJECT::PARENT_TYPE$TYPE::NAME`, and the name may contain `::` too. */
export function parseUrn(urn: string): { type: string; name: string } {
  const [, , types = "", ...name] = urn.split("::");
  return { type: types.slice(types.lastIndexOf("$") + 1), name: name.join("::") };
}
