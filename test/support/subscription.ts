// A subscription on loopback, for `doctor`. As it starts, it has all that the default pipeline needs.
import { doctor } from "../../dist/cli/doctor/command";
import { onLoopback, type Reply } from "./loopback";

export const SUBSCRIPTION = "11111111-2222-4333-8444-555555555555";
/** As `az login` gets it. */
export const ANN = { oid: "my-id", upn: "ann@example.com", appid: "04b07795-8ddb-461a-bbee-02f9e1bf7b46" };
export const tokenFor = (claims: object) => `x.${Buffer.from(JSON.stringify(claims)).toString("base64url")}.x`;
const SIZES = {
  standard_e8ads_v5: 8,
  standard_a2_v2: 2,
  standard_e2ads_v5: 2,
  standard_d2ads_v5: 2,
  standard_d8ads_v5: 8,
  standard_d13_v2: 8,
};

export const usages = (limits: Record<string, number[]> = {}): Reply => {
  const all = {
    cores: [0, 100],
    StandardEadsV5Family: [0, 40],
    standardAv2Family: [0, 10],
    standardDADSv5Family: [0, 40],
    ...limits,
  };
  return [
    200,
    { value: Object.entries(all).map(([value, [currentValue, limit]]) => ({ name: { value }, currentValue, limit })) },
  ];
};
export const billingSpecs = (...vmSizeFilters: object[]): Reply => [
  200,
  {
    vmSizes: Object.keys(SIZES),
    vmSizeFilters,
    vmSizeProperties: Object.entries(SIZES).map(([name, cores]) => ({ name, cores })),
  },
];
export const role = (id: string, condition?: string) => ({
  properties: { roleDefinitionId: `/providers/Microsoft.Authorization/roleDefinitions/${id}`, condition },
});

/** A list with an empty page, and then one item on each. */
export const paged =
  (...items: object[]) =>
  ({ origin, path, query }): Reply => {
    const page = Number(query.page ?? 0);
    return [
      200,
      {
        value: page === 0 ? [] : [items[page - 1]],
        nextLink: page < items.length ? `${origin}${path}?page=${page + 1}` : null,
      },
    ];
  };

const registered: Reply = [200, { registrationState: "Registered" }];
/** By the last part of a path, or "account" for any storage account. */
const HEALTHY = {
  "Microsoft.DataFactory": registered,
  "Microsoft.HDInsight": registered,
  "Microsoft.EventGrid": registered,
  usages: usages(),
  billingSpecs: billingSpecs(),
  capabilities: [200, { versions: { paas: { available: [] }, iaas: { available: [{ friendlyName: "5.1" }] } } }],
  permissions: paged({ actions: ["*/read"], notActions: [] }, { actions: ["*"], notActions: [] }),
  checkPolicyRestrictions: [200, { fieldRestrictions: [], contentEvaluationResult: { policyEvaluations: [] } }],
  roleAssignments: paged(role("b24988ac-6180-42a0-ab88-20f7382dd24c"), role("4633458b-17de-408a-b874-0445c86b69e6")),
  sales_cluster: [200, { properties: { type: "HDInsightOnDemand", typeProperties: { version: "5.1" } } }],
  sales_nightlyTrigger: [200, { properties: { type: "ScheduleTrigger", runtimeState: "Started" } }],
  platform: [200, { location: "northeurope" }],
  policyAssignments: paged(),
  safe: [200, { properties: {} }],
  account: [200, { location: "UK South", properties: { allowSharedKeyAccess: true } }],
};

/** Runs `doctor --json`. Each of `changes` is a reply, or a function that gives one. `*` is for every route. */
export async function examine(options: object, changes = {}, wrap = (connection) => connection) {
  const { outcome, output, requests } = await onLoopback(
    (connection, signal) => doctor({ json: true, ...options }, wrap(connection), signal),
    (request) => {
      const replyOf = (route) => (typeof route === "function" ? route(request) : route);
      const route = /storageAccounts\/\w+$/.test(request.path) ? "account" : request.route;
      return (
        replyOf(changes["*"] ?? changes[route]) ??
        replyOf(HEALTHY[route]) ?? [400, { error: { message: `No route for ${request.path}` } }]
      );
    },
    tokenFor(ANN),
  );
  const [report] = output.startsWith("{") ? JSON.parse(output).pipelines : [];
  const lines = (status: string) =>
    report.results
      .filter((result) => result.status === status)
      .map(({ subject, message, fix = "" }) => `${subject}: ${message} | ${fix}`);
  return { outcome, output, requests, report, lines };
}
