// `secrets`, `vaultSecret()` and `dataLakes`: what is sent, and what a run makes of it.
import { join } from "node:path";
import * as pulumi from "@pulumi/pulumi";
import fc from "fast-check";
import { expression, SparkPipeline, vaultSecret } from "spark-pipeline";
import { evaluateText } from "../../components/core/expressions";
import { shell } from "../../components/internal";
import { TOKENS } from "../../offline/azure/answers";
import { forDisplay } from "../../offline/azure/wire";
import { runGraph } from "../../offline/local/graph";
import { folder } from "../support/files";
import {
  attempt,
  deployQuietly,
  expectProblem,
  expectWarning,
  idOf,
  SEED,
  simpleJob,
  unknown,
  withArgs,
  withJob,
} from "../support/mocks";
import { runArgs } from "../support/run";

const vaultId = idOf("KeyVault/vaults/safe");
const secrets = { db: { vaultId, secretName: "db-password" } };
const DB = vaultSecret("db");
const using = (job = { env: { DB_CONN: DB } } as object, args = {}) => withJob(job, { secrets, ...args });
const named = (pipeline, name: string) => pipeline.properties.activities.find((activity) => activity.name === name);
const isRedacted = (job, key: string) => {
  const javaPattern = job.sparkConfig["spark.redaction.regex"].replace("(?i)", "");
  const pattern = javaPattern.replace(/\\Q(.*?)\\E/g, (_, text) => text.replaceAll(".", "[.]"));
  return new RegExp(pattern, "i").test(key);
};

test("one line adds the read, its order, the role, the secure policies and the redaction", async () => {
  const { pipeline, activity, job, all } = await deployQuietly(using());
  expect(named(pipeline, "Read secret db for etl")).toMatchObject({
    type: "WebActivity",
    dependsOn: [],
    policy: { secureOutput: true },
    typeProperties: {
      method: "GET",
      url: "https://safe.vault.azure.net/secrets/db-password?api-version=7.4",
      authentication: { type: "MSI", resource: "https://vault.azure.net" },
    },
  });
  expect(activity).toMatchObject({
    dependsOn: [{ activity: "Read secret db for etl", dependencyConditions: ["Succeeded"] }],
    policy: { secureInput: true },
  });
  expect(all(TOKENS.role).map(({ scope }) => scope)).toContain(`${vaultId}/secrets/db-password`);
  const keys = [" DB_CONN", "spark.yarn.appMasterEnv.DB_CONN", "my.password", "OTHER_DB_CONN"];
  expect(keys.map((key) => isRedacted(job, key))).toEqual([true, true, true, false]);
});

test("a version, another cloud, and a role that is left to the user", async () => {
  const db = { ...secrets.db, version: "0a1b", grantAccess: false };
  const { pipeline, all } = await deployQuietly(using(undefined, { secrets: { db }, location: "chinanorth3" }));
  expect(named(pipeline, "Read secret db for etl").typeProperties).toMatchObject({
    url: "https://safe.vault.azure.cn/secrets/db-password/0a1b?api-version=7.4",
    authentication: { resource: "https://vault.azure.cn" },
  });
  expect(all(TOKENS.role)).toHaveLength(1);
});

test("a job's own pattern for redaction is kept", async () => {
  const { job } = await deployQuietly(
    using({ arguments: [DB], sparkConfig: { "spark.redaction.regex": "pin", "spark.x.url": DB } }),
  );
  expect(["pin", "spark.x.url", "sun.java.command", "other"].map((key) => isRedacted(job, key))).toEqual([
    true,
    true,
    true,
    false,
  ]);
});

test("any secret comes through the shell as it is, in an argument and in a variable", async () => {
  const { job } = await deployQuietly(using({ arguments: [`--key=${DB}`], env: { A: DB } }));
  const pieces = fc.constantFrom("\\", "`", "$(", '"', "'", "\n", "{{", "}}", "<CPS>", "a", " ", "@{");
  fc.assert(
    fc.property(fc.string({ unit: pieces }), (value) => {
      const variables = { activity: () => ({ output: { value } }) };
      const variable = evaluateText(job.sparkConfig["spark.yarn.appMasterEnv.A"], variables);
      expect(shell.afterShell(evaluateText(job.arguments[0], variables))).toBe(`--key=${value}`);
      expect(shell.removeShellEscapes(variable)).toBe(value);
      expect(variable.replace(/\\[^]/g, "x")).not.toMatch(/[`"$]|\{\{|<CPS>/);
    }),
    SEED,
  );
});

test("only the jobs that use a secret wait for it, even inside an Output", async () => {
  const { pipeline } = await deployQuietly(() => {
    const host = pulumi.output("db.example");
    const jobs = {
      uses: { ...simpleJob, env: { URL: pulumi.interpolate`${host}?p=${DB}` } },
      other: { ...simpleJob, arguments: [host] },
    };
    return withArgs({ secrets, jobs });
  });
  const summary = pipeline.properties.activities.map(({ name, dependsOn, policy }) => [
    name,
    dependsOn.length,
    policy["secureInput"],
  ]);
  expect(summary).toEqual([
    ["uses", 1, true],
    ["other", 0, false],
    ["Read secret db for uses", 0, undefined],
  ]);
});

test.each([
  [[], "Succeeded", ["first", "etl", "report"]],
  [["Read secret db for etl"], "Failed", ["first", "alert"]],
  [["Read secret api for etl"], "Failed", ["first", "alert"]],
  [["first"], "Failed", ["first", "alert"]],
  [["etl"], "Failed", ["first", "etl", "alert"]],
  [["etl", "Read secret api for alert"], "Failed", ["first", "etl"]],
])("when %j fail, the run has %s, and these jobs start: %j", async (failing, status, started) => {
  const api = vaultSecret("api");
  const jobs = {
    first: simpleJob,
    etl: { ...simpleJob, dependsOn: ["first"], env: { A: DB, B: api } },
    report: { ...simpleJob, dependsOn: ["etl"] },
    alert: { ...simpleJob, onFailureOf: ["etl"], env: { B: api } },
  };
  const { pipeline } = await deployQuietly(
    withArgs({ jobs, secrets: { ...secrets, api: { vaultId, secretName: "api" } } }),
  );
  const ran = [];
  const execute = async ({ name }) => (ran.push(name), failing.includes(name) ? "Failed" : "Succeeded");
  const result = await runGraph(pipeline.properties.activities, execute, () => undefined);
  expect([result, ran.filter((name) => name in jobs)]).toEqual([status, started]);
});

test("the reads get names of their own, however long or odd the jobs' are", async () => {
  const job = { ...simpleJob, env: { A: DB } };
  const names = ["x".repeat(54) + "a", "x".repeat(54) + "b", "it's", "read secret DB for it's"];
  const { pipeline } = await deployQuietly(
    withArgs({ secrets, jobs: Object.fromEntries(names.map((name) => [name, job])) }),
  );
  const { activities } = pipeline.properties;
  expect(new Set(activities.map(({ name }) => name.toLowerCase())).size).toBe(8);
  for (const { typeProperties, dependsOn } of activities.slice(0, 4)) {
    const variables = { activity: (name) => ({ output: { value: name } }) };
    expect(evaluateText(typeProperties.sparkConfig["spark.yarn.appMasterEnv.A"], variables)).toBe(
      dependsOn[0].activity,
    );
  }
});

test.each<[string, object, RegExp]>([
  ["a misspelt name", using({ env: { PASSWORD: vaultSecret("dB") } }), /not in secrets. Did you mean "db"/],
  ["another name", using({ env: { PASSWORD: vaultSecret("lakehouse") } }), /Add it to secrets, which has only "db"/],
  ["a variable for Spark", using({ env: { SPARK_X: DB } }), /env.SPARK_X: would pass a secret through a shell/],
  ["a JVM option", using({ sparkConfig: { "spark.driver.extraJavaOptions": `-Dp=${DB}` } }), /through a shell/],
  ["a user's name", using({ proxyUser: DB }), /uses vaultSecret\(\), which has no value in a job's path or user/],
  ["the value itself", using(undefined, { secrets: { db: "hunter2" } }), /^secrets.db: \[secret\] is not an object/],
  ["a name with a space", using({}, { secrets: { "a b": secrets.db } }), /is not a name for a secret/],
  [
    "too many reads",
    withArgs({
      secrets,
      jobs: Object.fromEntries(
        Array.from({ length: 61 }, (_, n) => [`j${n}`, { rootPath: "abc/d", entryFilePath: "a.py", env: { A: DB } }]),
      ),
    }),
    /make 122 activities/,
  ],
])("%s is refused", (_, args, pattern) => expectProblem(args, pattern));

test("a secret that no job uses causes a warning, unless a text is unknown", async () => {
  await expectWarning(using({}), /secrets.db: is used by no job/);
  expect((await attempt(() => using({ arguments: [unknown()] }), { preview: true })).warnings).toEqual([]);
});

test("the advice for a plain-text credential names vaultSecret()", () =>
  expectWarning(withJob({ env: { DB_PASSWORD: "hunter22" } }), /name it in secrets, and give it as vaultSecret/));

describe("two pipelines that share a vault", () => {
  const two = (second) => () => {
    const first = new SparkPipeline("a", using());
    new SparkPipeline("b", using(undefined, second(first)));
  };
  const inItsFactory = (first) => ({ factory: { existing: { name: first.factoryName } } });

  test("each get a role, if each has its own factory", async () => {
    expect((await deployQuietly(two(() => ({})))).all(TOKENS.role)).toHaveLength(4);
  });

  test("are told to grant it once, if they share the factory too", async () => {
    await expectWarning(
      two(inItsFactory),
      /secrets.db: the pipeline "a" gives this factory the same role.*grantAccess: false/,
    );
    await deployQuietly(
      two((first) => ({ ...inItsFactory(first), secrets: { db: { ...secrets.db, grantAccess: false } } })),
    );
  });
});

describe("a vault's answer through an extra activity", () => {
  const read = {
    name: "pw",
    type: "WebActivity",
    method: "GET",
    url: "https://safe.vault.azure.net/secrets/db?api-version=7.4",
  };
  const job = { dependsOn: ["pw"], arguments: [expression("activity('PW').output.value")] };

  test("is hidden and escaped like any other secret", async () => {
    const { activity, job: sent } = await deployQuietly(
      withJob(job, { extraActivities: [{ ...read, policy: { secureOutput: true } }] }),
    );
    const received = shell.afterShell(
      evaluateText(sent.arguments[0], { activity: () => ({ output: { value: "`a`" } }) }),
    );
    expect([activity.policy["secureInput"], isRedacted(sent, "sun.java.command"), received]).toEqual([
      true,
      true,
      "`a`",
    ]);
  });

  test("causes a warning if its output is not secure", () =>
    expectWarning(withJob(job, { extraActivities: [read] }), /run history would show it.*secureOutput: true/));
});

describe("dataLakes", () => {
  const lake = { accountName: "rawdata", clientId: "an-app", clientSecret: DB };
  const HOST = "rawdata.dfs.core.windows.net";
  const key = (name: string, host = HOST) => `spark.hadoop.fs.azure.account.${name}.${host}`;
  const reading = { arguments: [`abfss://raw@${HOST}/in`] };

  test("is where the warning about an unattached account points, and ends it", async () => {
    await expectWarning(withJob(reading), /does not have. Add it to dataLakes/);
    const { job, activity } = await deployQuietly(using(reading, { dataLakes: [lake] }));
    expect(job.sparkConfig).toMatchObject({
      [key("auth.type")]: "OAuth",
      [key("oauth2.client.endpoint")]:
        "https://login.microsoftonline.com/00000000-0000-4000-8000-000000000002/oauth2/token",
      [key("oauth2.client.secret")]: { value: "@activity('Read secret db for etl').output.value" },
    });
    expect(activity.policy["secureInput"]).toBe(true);
  });

  test("does nothing for wasbs://", () =>
    expectWarning(
      using({ arguments: ["wasbs://raw@rawdata.blob.core.windows.net/in"] }, { dataLakes: [lake] }),
      /write abfss/,
    ));

  test("has the hosts of another cloud, and leaves a job its own setting", async () => {
    const host = "rawdata.dfs.core.usgovcloudapi.net";
    const sparkConfig = { [key("oauth2.client.id", host)]: "mine" };
    const { job } = await deployQuietly(
      using({ sparkConfig }, { dataLakes: [{ ...lake, tenantId: "t" }], location: "usgovvirginia" }),
    );
    expect(job.sparkConfig).toMatchObject({
      ...sparkConfig,
      [key("oauth2.client.endpoint", host)]: "https://login.microsoftonline.us/t/oauth2/token",
    });
  });

  test("keeps a client secret that is given as text secret", async () => {
    const giving = (clientSecret) => () => withArgs({ dataLakes: [{ ...lake, clientSecret: clientSecret() }] });
    const results = [
      await expectWarning(
        giving(() => "s3cr3t"),
        /clientSecret: seems to hold/,
      ),
      await deployQuietly(giving(() => pulumi.secret("s3cr3t"))),
    ];
    for (const { resources, job, activity } of results) {
      expect([job.sparkConfig[key("oauth2.client.secret")], activity.policy["secureInput"]]).toEqual(["s3cr3t", true]);
      expect(JSON.stringify(forDisplay(resources.map(({ raw }) => raw)))).not.toContain("s3cr3t");
    }
  });

  test("refuses one account twice", () =>
    expectProblem(
      using({}, { dataLakes: [lake, lake] }),
      /dataLakes\[1\].accountName: "rawdata" is also dataLakes\[0\]/,
    ));
});

describe("a local run", () => {
  /** Stands in for Spark. */
  const runner = {
    run: async (batch, attempt) =>
      void attempt.onOutput([batch.arguments[0]?.unescaped, attempt.mask(batch.arguments[0]?.sent ?? "")]),
    close: async () => undefined,
  };
  const KEYED = { "db-password": secrets.db };
  const args = withJob({ arguments: [vaultSecret("db-password")] }, { secrets: KEYED });
  const run = (content: string | Buffer, options = {}) =>
    runArgs(args, runner, { secretsFile: join(folder({ ".env": content }), ".env"), ...options });

  test.each<[string | Buffer, string]>([
    ["db-password=plain", "plain"],
    ["# note\n\nOTHER=1\nexport DB_PASSWORD = pa#ss word # note\r\n", "pa#ss word"],
    ["DB_PASSWORD=#starts", "#starts"],
    ["DB_PASSWORD=a=b$HOME${X}\\n", "a=b$HOME${X}\\n"],
    [`DB_PASSWORD="a\\"b'c\\nd\\\\e\\q" # note`, `a"b'c\nd\\e\\q`],
    ["DB_PASSWORD='two\r\nlines `x` \\n'\r\nOTHER=1", "two\nlines `x` \\n"],
    ["DB_PASSWORD=old\nDB_PASSWORD=newer", "newer"],
    [Buffer.from("\ufeffDB_PASSWORD=päss\r\n", "utf16le"), "päss"],
    ["\ufeffDB_PASSWORD=päss", "päss"],
  ])("reads %j, and masks it", async (content, value) => {
    expect((await run(content)).output).toEqual([[value, "[secret]"]]);
  });

  test.each([
    ["OTHER=s3cr3t", /\.env lacks some secrets. Add these lines:\n {2}db-password=VALUE$/],
    ["A=1\ns3cr3t", /\.env:2: is not NAME=VALUE/],
    ['A=1\nDB_PASSWORD="s3cr3t', /\.env:2: has a quote that is not closed/],
    ['DB_PASSWORD="s3"cr3t"', /\.env:1: has a quote/],
  ])("refuses %j without showing it", async (content, pattern) => {
    const { message } = await run(content).catch((error) => error);
    expect([message, message.includes("cr3t")]).toEqual([expect.stringMatching(pattern), false]);
  });

  test("names what is missing when it has no file", () =>
    expect(runArgs(args, runner)).rejects.toThrow(/Give --secrets .env.*\n {2}db-password=VALUE/));

  test("gives the secret to a job that runs alone, or whose read succeeded earlier", async () => {
    for (const options of [{ only: ["etl"] }, { succeeded: ["Read secret db-password for etl"] }]) {
      expect((await run("DB_PASSWORD=again", options)).output).toEqual([["again", "[secret]"]]);
    }
  });

  test("needs no secret for a lake, which is a folder here", async () => {
    const dataLakes = [{ accountName: "rawdata", clientId: "a", clientSecret: DB }];
    expect(await runArgs(using({}, { dataLakes }), runner)).toMatchObject({ status: "Succeeded" });
  });
});
