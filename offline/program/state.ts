import { TOKENS } from "../azure/answers";

interface Exported {
  deployment?: { resources?: { type: string; id: string; parent?: string; delete?: boolean }[] };
}

/** The pipelines of `SparkPipeline`s in the output of `pulumi stack export`, each with its component's name. */
export function pipelineIdsIn(exported: string): { name: string; id: string }[] {
  const resources = (JSON.parse(exported) as Exported).deployment?.resources ?? [];
  return resources.flatMap((resource) => {
    const [, name] = resource.parent?.split(`${TOKENS.component}::`) ?? [];
    return resource.type === TOKENS.pipeline && name && !resource.delete ? [{ name, id: resource.id }] : [];
  });
}
