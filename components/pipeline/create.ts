import { Pipeline } from "@pulumi/azure-native/datafactory";
import * as pulumi from "@pulumi/pulumi";
import type { Factory } from "../factory/create";
import { CREATE_BEFORE_DELETE } from "../factory/references";
import { known, settle } from "../inputs";
import type { Plan } from "../plan";
import type { Scope } from "../scope";
import { parameterCode } from "../text/compile";
import { type Links, pipelineDocument } from "./document";

/** Creates the pipeline once everything in `after` is there, so that it never points at half an upload. */
export function createPipeline(
  scope: Scope,
  factory: Factory,
  plan: Plan,
  links: Links,
  after: pulumi.Resource[],
): Pipeline {
  const document = pipelineDocument(plan, links);
  const secureCodes = Object.keys(plan.parameters)
    .filter((name) => plan.parameters[name].type === "SecureString")
    .map(parameterCode);
  const activities = document.activities.map((activity) => {
    if (!Object.hasOwn(plan.jobs, activity.name as string)) return activity;
    const secureInput = holdsSecret([activity.arguments, activity.sparkConfig, activity.proxyUser], secureCodes);
    return { ...activity, policy: { ...known(activity.policy), secureInput } };
  });
  return new Pipeline(
    `${scope.name}-pipeline`,
    { ...factory.inside, pipelineName: plan.pipelineName, ...document, activities },
    scope.options(CREATE_BEFORE_DELETE, after),
  );
}

/** Whether Data Factory's monitoring would show a secret: a secret `Output`, or a secure parameter. */
async function holdsSecret(inputs: unknown[], secureCodes: string[]): Promise<boolean> {
  if (await pulumi.isSecret(pulumi.output(inputs))) return true;
  const text = JSON.stringify((await settle(inputs))?.value) ?? "";
  return secureCodes.some((code) => text.toLowerCase().includes(code.toLowerCase()));
}
