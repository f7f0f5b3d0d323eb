// An argument that arrives as an Output must mean what the plain value means.
import { Provider as Native } from "@pulumi/azure-native/provider";
import { Provider as Classic } from "@pulumi/azure/provider";
import * as pulumi from "@pulumi/pulumi";
import fc from "fast-check";
import { jobUri, SparkPipeline, storageUri } from "spark-pipeline";
import { TOKENS } from "../../offline/azure/answers";
import { argumentPaths, locate } from "../support/argumentPaths";
import { everyArgument } from "../support/everyArgument";
import { folder, SESSION } from "../support/files";
import {
  attempt,
  deploy,
  deployQuietly,
  disposable,
  expectProblem,
  expectWarning,
  idOf,
  SEED,
  unknown,
  withArgs,
  withJob,
} from "../support/mocks";

type Keys = string[];
const UNKNOWN = { __pulumiUnknown: true };

/** A copy with the value at these keys changed. */
function changed(value, [key, ...rest]: Keys, change: (old) => unknown) {
  const copy = Array.isArray(value) ? [...value] : { ...value };
  copy[key] = rest.length > 0 ? changed(value[key], rest, change) : change(value[key]);
  return copy;
}

async function outcomeOf(program) {
  const { resources, messages, problems, warnings } = await attempt(program);
  expect(messages.filter((text) => !text.includes('SparkPipeline "sales" has '))).toEqual([]);
  const sent = resources.map(({ type, inputs }) => ({ type, ...JSON.parse(JSON.stringify(inputs)) }));
  const key = ({ type, ...inputs }) => JSON.stringify([type, Object.entries(inputs).sort()]);
  return { sent: sent.sort((a, b) => (key(a) < key(b) ? -1 : 1)), problems, findings: [...problems, ...warnings] };
}

/** Each place in the pipelines where the types allow an Output. */
async function placesForOutputs() {
  const paths = argumentPaths().filter(({ mayBeOutput }) => mayBeOutput);
  return Object.values(await everyArgument()).map((args) => ({
    args,
    places: paths.flatMap(({ path }) => locate(args, path)),
  }));
}

test("any arguments as Outputs send what the plain values send, or a finding says why not", async () => {
  const explained = new Set<string>();
  for (const { args, places } of await placesForOutputs()) {
    const plain = await outcomeOf(args);
    const someAtOnce = fc.sample(fc.subarray(places, { minLength: 2 }), { ...SEED, numRuns: 4 });
    for (const chosen of [...places.map((keys) => [keys]), ...someAtOnce]) {
      // The inner ones first, since an Output cannot be looked into.
      const innerFirst = chosen.toSorted((a, b) => b.length - a.length);
      const { sent, findings } = await outcomeOf(() =>
        innerFirst.reduce((all, keys) => changed(all, keys, pulumi.output), args),
      );
      if (findings.length === 0) expect([chosen, sent]).toEqual([chosen, plain.sent]);
      for (const finding of findings) explained.add(finding);
    }
  }
  expect([...explained].sort()).toEqual(
    ["clean.entryFilePath", "etl.entryFilePath", "report.entryFilePath", "report.rootPath", "totals.entryFilePath"].map(
      (path) => `jobs.${path}: is an Output, but with path it must be a plain string. Give a plain value.`,
    ),
  );
}, 300_000);

test("an Output with no value is the default, or has a finding at that argument", async () => {
  const refused = new Set<string>();
  for (const { args, places } of await placesForOutputs()) {
    for (const keys of places) {
      const { sent, problems, findings } = await outcomeOf(() => changed(args, keys, () => pulumi.output(undefined)));
      if (problems.length > 0) {
        expect(sent.filter(({ type }) => type.startsWith("azure"))).toEqual([]);
        if (problems.some((text) => text.includes("too late to decide"))) refused.add(keys.slice(-2).join("."));
        const named = problems.map((text) => text.split(":")[0].replace(/\[(\d+)\]/g, ".$1"));
        const isAlsoWrongLeftOut = async () =>
          (await outcomeOf(changed(args, keys, () => undefined))).problems.length > 0;
        expect([keys, named.includes(keys.join(".")) || (await isAlsoWrongLeftOut())]).toEqual([keys, true]);
      } else if (!findings.some((text) => text.startsWith(`${keys.join(".")}: is an Output`))) {
        expect([keys, sent]).toEqual([keys, (await outcomeOf(changed(args, keys, () => undefined))).sent]);
      }
    }
  }
  expect([...refused].sort()).toMatchInlineSnapshot(`
   [
     "accountKey.value",
     "cluster.linkedServiceName",
     "clusterSshPassword.value",
     "etl.rootPath",
     "logAnalyticsWorkspaceId",
     "onDemand.resourceGroupName",
     "onDemand.userAssignedIdentityId",
     "report.rootPath",
     "rescue.rootPath",
     "secret.value",
     "servicePrincipal.objectId",
     "storage.keepLogsFor",
   ]
  `);
}, 300_000);

describe("in a preview, a required argument with no value", () => {
  test("causes a warning when it comes from a stack reference", () =>
    expectWarning(
      () => {
        const platform = new pulumi.StackReference("platform");
        return withArgs({ resourceGroupName: platform.name.apply(() => undefined) });
      },
      /^resourceGroupName: is an output that the other stack does not have yet.*getOutput/,
      { preview: true },
    ));

  test("is unknown when it comes from a resource, whose provider may not know it yet", async () => {
    const { all } = await deployQuietly(
      () => {
        const vault = new pulumi.CustomResource("demo:index:Vault", "vault", {});
        const none = vault.urn.apply(() => undefined);
        const clusterPassword = { keyVault: { vaultId: none, secretName: "a" } };
        return withArgs({ cluster: { onDemand: { resourceGroupName: none, clusterPassword } } });
      },
      { preview: true },
    );
    expect(all(TOKENS.role).map(({ scope }) => scope)).toEqual([UNKNOWN, UNKNOWN]);
  });
});

describe("a helper inside pulumi.interpolate", () => {
  const keepingLogs = (text: () => unknown) => () =>
    withJob(
      { rootPath: "code/etl", getDebugInfo: "Always", arguments: [text()] },
      { storage: { ...disposable, keepLogsFor: "1d" } },
    );

  test("keeps a folder of data from expiring", async () => {
    const text = () => pulumi.interpolate`${storageUri("code/etl/logs/")}${pulumi.secret("web")}`;
    const { resources } = await expectWarning(keepingLogs(text), /keepLogsFor leaves that alone/);
    const { policy } = resources.find(({ type }) => type === TOKENS.lifecycle).raw;
    expect(policy.rules[0].definition.filters.prefixMatch).toEqual(["code/etl/log/"]);
  });

  test("leaves the expiring folders unknown while it is unknown", async () => {
    const { all } = await deployQuietly(keepingLogs(unknown), { preview: true });
    expect(all(TOKENS.lifecycle)[0].policy.rules).toEqual(UNKNOWN);
  });

  test("comes too late to make a blob of a zipped file, and the advice works", async () => {
    const path = folder({ "main.py": SESSION, "rules/load.py": "", "rules/eu.json": "{}" });
    const late = () => ({ path, arguments: [pulumi.interpolate`--rules=${jobUri("rules/eu.json")}`] });
    await expectWarning(
      () => withJob(late(), { storage: disposable }),
      /arguments\[0\]: .*too late to upload.*"rules\/eu.json"/,
    );
    const { blobs } = await deployQuietly(() => withJob({ ...late(), env: { RULES: jobUri("rules/eu.json") } }));
    expect(blobs).toContain("rules/eu.json");
  });
});

describe("two uses of one Key Vault secret", () => {
  const using = (first, second, more = {}) => {
    const [clusterPassword, clusterSshPassword] = [
      { keyVault: { vaultId: first, secretName: "pw" } },
      { keyVault: { vaultId: second, secretName: "pw", ...more } },
    ];
    return withArgs({ cluster: { onDemand: { clusterPassword, clusterSshPassword, grantAccess: false } } });
  };
  const vaultId = () => pulumi.output(idOf("KeyVault/vaults/safe"));

  test("share a role when they are given the same Output", async () => {
    const sameOutput = (id = vaultId()) => using(id, id);
    expect((await deployQuietly(sameOutput)).all(TOKENS.role)).toHaveLength(1);
  });

  test("share a role when the ids differ only in case", async () => {
    const args = using(idOf("KeyVault/vaults/safe"), idOf("KeyVault/vaults/SAFE"));
    expect((await deployQuietly(args)).all(TOKENS.role)).toHaveLength(1);
  });

  test("are refused when two Outputs turn out to name it, and the advice works", async () => {
    await expectProblem(() => using(vaultId(), vaultId()), /same secret as cluster.onDemand.clusterPassword.keyVault/);
    await deployQuietly(() => using(vaultId(), vaultId(), { grantAccess: false }));
  });
});

test("an Output of no addresses says that its action group is empty", () =>
  expectWarning(
    () => withArgs({ alerts: { emails: pulumi.output([]), actionGroupIds: [idOf("Insights/actionGroups/pager")] } }),
    /^alerts.emails: is an Output with no address/,
  ));

test("a trigger warns when only azure-native has a provider of its own", async () => {
  const args = withArgs({ triggers: { nightly: { schedule: { cron: "@daily" } } } });
  const warningsWith = async (providers) =>
    (await deploy(() => new SparkPipeline("sales", args, { providers: providers() }))).warnings;
  expect(await warningsWith(() => [new Native("a")])).toEqual([expect.stringMatching(/^triggers: use the default/)]);
  expect(await warningsWith(() => [new Native("a"), new Classic("b")])).toEqual([]);
});
