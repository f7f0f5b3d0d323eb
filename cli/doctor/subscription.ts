import type { PipelinePolicy } from "@azure/core-rest-pipeline";
import { ifReadable } from "../../support/errors";
import * as clients from "../azure/clients";
import type { Connection } from "../azure/remotePipeline";

/** Microsoft's clients for one subscription. */
export class Subscription {
  readonly resources: clients.ResourceManagementClient;
  readonly hdinsight: clients.HDInsightManagementClient;
  readonly authorization: clients.AuthorizationManagementClient;
  readonly policy: clients.PolicyInsightsClient;

  /** @param deadline Ends every request, and every wait for a retry. */
  constructor(
    readonly id: string,
    readonly connection: Connection,
    private readonly deadline: AbortSignal,
  ) {
    const policy: PipelinePolicy = {
      name: "deadline",
      sendRequest: (request, next) => next(Object.assign(request, { abortSignal: deadline })),
    };
    const { credential, clientOptions } = connection;
    const additionalPolicies = [...(clientOptions?.additionalPolicies ?? []), { policy, position: "perCall" as const }];
    const options = { ...clientOptions, additionalPolicies };
    this.resources = new clients.ResourceManagementClient(credential, id, options);
    this.hdinsight = new clients.HDInsightManagementClient(credential, id, options);
    this.authorization = new clients.AuthorizationManagementClient(credential, id, options);
    this.policy = new clients.PolicyInsightsClient(credential, id, options);
  }

  /** What Azure has at a path with its query, as Azure gives it. The clients drop some fields, and change others. */
  async read<T>(pathOrUrl: string): Promise<T> {
    const url = new URL(pathOrUrl, this.connection.clientOptions?.endpoint).href;
    const { status, bodyAsText } = await this.resources.sendRequest(clients.createPipelineRequest({ url }));
    const body = ifReadable(() => JSON.parse(bodyAsText ?? "") as T & { error?: Error });
    if (status === 200 && body) return body;
    const message = body?.error?.message ?? `Azure answered with the status ${status}.`;
    throw Object.assign(new Error(message), { name: "RestError", statusCode: status });
  }

  /** The items of every page of the list at a path. */
  async list<T>(pathOrUrl: string): Promise<T[]> {
    const { value, nextLink } = await this.read<{ value?: T[]; nextLink?: string }>(pathOrUrl);
    if (!Array.isArray(value)) throw new Error("Azure's answer has no list in it.");
    return nextLink ? [...value, ...(await this.list<T>(nextLink))] : value;
  }

  /** The clients for another subscription, such as a vault's. */
  withId(id: string): Subscription {
    return id.toLowerCase() === this.id.toLowerCase() ? this : new Subscription(id, this.connection, this.deadline);
  }
}
