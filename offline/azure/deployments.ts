import { expressions } from "../../components/internal";
import { TOKENS } from "./answers";
import { type Document, restLinkedService, type Typed } from "./rest";
import { forDisplay, type Properties, UNKNOWN } from "./wire";

interface DeploymentProperties {
  template?: { resources?: { type: string; name: string; properties: unknown }[] };
  parameters?: Record<string, { value: unknown }>;
}

/** A linked service that an ARM deployment writes. */
interface DeployedLinkedService extends Document {
  factoryName: string;
}

const LINKED_SERVICE_TYPE = "Microsoft.DataFactory/factories/linkedservices";
/** An expression in an ARM template, such as `[parameters('name')]`. */
const ARM_EXPRESSION = /^\[.*\]$/;

/** The linked services that an ARM deployment writes. Each replaces the whole of any that has the same name. */
export function deployedLinkedServices(inputs: Properties): DeployedLinkedService[] {
  const { template, parameters = {} } = inputs.properties as DeploymentProperties;
  const functions = { parameters: (name: string) => parameters[name].value };
  function resolve(value: unknown): unknown {
    if (typeof value !== "string" || !ARM_EXPRESSION.test(value)) return value;
    // Inside its brackets, an ARM expression has the same syntax as one of Data Factory's.
    return expressions.evaluateValue(`@${value.slice(1, -1)}`, functions);
  }

  const linkedServices = (template?.resources ?? []).filter(({ type }) => type === LINKED_SERVICE_TYPE);
  return linkedServices.map((resource) => {
    const [factoryName, name] = (resolve(resource.name) as string).split("/");
    return { factoryName, name, properties: resolve(resource.properties) as Typed };
  });
}

/** The linked services of one factory as Azure holds them, once the deployments among these resources have run. */
export function linkedServicesOf(resources: { type: string; inputs: Properties }[]): Document[] {
  const inputsOf = (type: string): Properties[] =>
    resources.filter((resource) => resource.type === type).map(({ inputs }) => inputs);
  const deployed = inputsOf(TOKENS.deployment).flatMap(deployedLinkedServices);

  return inputsOf(TOKENS.linkedService).map((inputs) => {
    const { name, properties } = restLinkedService(inputs);
    // A linked service whose name is not known yet can be matched only by its type.
    const isNameUnknown = name === forDisplay(UNKNOWN);
    const replacement = deployed.find(
      (service) => service.properties.type === properties.type && (service.name === name || isNameUnknown),
    );
    return { name, properties: replacement?.properties ?? properties };
  });
}
