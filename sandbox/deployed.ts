import { TOKENS } from "../offline/azure/answers";
import { type Document, type RestPipeline, restPipeline } from "../offline/azure/rest";
import { stringsIn } from "../offline/azure/wire";
import { UserError } from "../offline/errors";
import type { LocalRun } from "../offline/local/run";
import type { Cloud } from "./standIn/cloud";

/** A pipeline in the stand-in cloud, with what a run of it needs. */
export interface Deployed extends Pick<LocalRun, "storage" | "factoryName"> {
  pipeline: Document<RestPipeline>;
}

/** Reads a pipeline back, and follows its storage linked service to the blobs that were uploaded. */
export function readDeployed(cloud: Cloud, pipelineId: string): Deployed {
  const inputs = cloud.get(pipelineId)?.inputs;
  if (!inputs) throw new UserError(`The stand-in cloud has no pipeline ${pipelineId}.`);
  const pipeline = restPipeline(inputs);
  const referred = stringsIn(
    pipeline.properties.activities.map(({ typeProperties }) => typeProperties.sparkJobLinkedService),
  );
  const link = cloud
    .all(TOKENS.linkedService)
    .find(
      (one) =>
        one.inputs.factoryName === inputs.factoryName && referred.includes(one.inputs.linkedServiceName as string),
    );
  const accountName = /AccountName=(\w+)/.exec(JSON.stringify(link))?.[1];
  return { pipeline, factoryName: inputs.factoryName as string, storage: { data: cloud.blobPath({ accountName }) } };
}
