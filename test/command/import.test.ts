import { readdirSync, readFileSync, truncateSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { parse } from "jsonc-parser";
import { expression, parameter, scheduledTime, storageUri } from "spark-pipeline";
import { TOKENS } from "../../offline/azure/answers";
import { restPipeline } from "../../offline/azure/rest";
import { evaluateValue } from "../../components/core/expressions";
import { replaceDeep } from "../../support/records";
import { deployProgram, json, link, meaning, OWN, pipeline, service, spark, STORE } from "../support/factory";
import { folder, type Tree } from "../support/files";
import { attempt, deploy, SEED } from "../support/mocks";
import { command } from "../support/project";
import { compile } from "../support/typescript";

// Compiled together, since each start of the compiler takes seconds.
const programs: Tree = {};
afterAll(() => expect(compile(programs).errors).toEqual([]));

async function importPath(path: string) {
  const { code, stdout, stderr } = await command(["import", path], "/");
  if (code === 0) programs[`program${Object.keys(programs).length}.ts`] = stdout;
  return { code, program: stdout, messages: stderr.replace(/^.*YARN will no longer run.*\n/m, "") };
}
const importTree = (tree: Tree) => importPath(folder(tree));
const importAll = (...documents) =>
  importTree(Object.fromEntries(documents.map((document, index) => [`${index}.json`, json(document)])));

test("a Git-mode factory becomes one program that creates all that it needs", async () => {
  const onDemand = service("Cluster", "HDInsightOnDemand", {
    clusterSize: "4",
    timeToLive: "00:15:00",
    version: "3.6",
    osType: "Linux",
    clusterNamePrefix: "",
    sparkVersion: "2.3",
    clusterResourceGroup: "clusters",
    servicePrincipalId: "app",
    encryptedCredential: "hunter2",
    linkedServiceName: link("Store"),
    clusterPassword: { type: "AzureKeyVaultSecret", store: link("Vault"), secretName: "pw" },
  });
  const recurrence = {
    frequency: "Week",
    interval: 1,
    startTime: "2020-01-01T06:30:00",
    timeZone: "GMT Standard Time",
    schedule: { weekDays: ["Monday", "Friday"] },
  };
  const trigger = {
    name: "Weekly",
    properties: {
      type: "ScheduleTrigger",
      runtimeState: "Started",
      pipelines: [{ pipelineReference: { referenceName: "Sales" }, parameters: { day: "@trigger().scheduledTime" } }],
      typeProperties: { recurrence },
    },
  };
  const { program, messages } = await importTree({
    "pipeline/Sales.json": json(
      pipeline([spark({ className: "" }, { userProperties: [{ name: "a", value: "b" }] })], {
        parameters: { day: { type: "string" } },
        lastPublishTime: "2020-01-01T00:00:00Z",
      }),
    ),
    "pipeline/Again.json": json({ ...pipeline(), name: "Again" }),
    "linkedService/Cluster.json": json(onDemand),
    "linkedService/Store.json": json(STORE),
    "linkedService/Vault.json": json(service("Vault", "AzureKeyVault", { baseUrl: "https://safe.vault.azure.net/" })),
    "trigger/Weekly.json": json(trigger),
    "publish_config.json": "{}",
  });
  for (const warning of [
    /Cluster.json:\d+: Cluster is a Hadoop cluster/,
    /"3.6" is retired/,
    /Cluster.json:\d+: sparkVersion .*not carried over/,
    /Sales.json:\d+: userProperties .*not carried over/,
  ])
    expect(messages).toMatch(warning);
  expect(messages).not.toMatch(/osType|lastPublishTime|original factory/);
  expect(program + messages).not.toContain("hunter2");
  expect(program).toContain('schedule: { cron: "30 6 * * 1,5", timeZone: "GMT Standard Time" }');

  const { cluster, pipelines, triggers } = await deployProgram(program);
  expect(cluster).toMatchObject({
    clusterType: "spark",
    clusterSize: 4,
    servicePrincipalKey: { value: "clusterServicePrincipalKey" },
    clusterPassword: { secretName: "pw" },
  });
  expect(
    new Set(pipelines.map(({ properties }) => properties.activities[0].linkedServiceName.referenceName)).size,
  ).toBe(1);
  expect(triggers[0].properties).toMatchObject({
    runtimeState: "Started",
    pipelines: [{ parameters: { day: "@trigger().scheduledTime" } }],
  });
});

test("an ARM export is resolved, with nested children, and no secure default is printed", async () => {
  const child = (type, { name, properties }) => ({
    type,
    name: `[concat(parameters('factoryName'), '/${name}')]`,
    properties,
  });
  const template = {
    parameters: {
      factoryName: { type: "string" },
      root: { type: "string", defaultValue: "jobs" },
      pw: { type: "secureString", defaultValue: "hunter2" },
    },
    variables: { root: "[concat(parameters('root'), '/', 'b')]" },
    resources: [
      child(
        "Microsoft.DataFactory/factories/pipelines",
        pipeline([
          spark({
            rootPath: "[variables('root')]",
            arguments: ["[[x]", "[concat('--login=', parameters('pw'))]", "[uniqueString('a')]"],
          }),
        ]),
      ),
      {
        type: "Microsoft.DataFactory/factories",
        name: "f",
        resources: [child("linkedservices", STORE), child("linkedservices", OWN)],
      },
    ],
  };
  const { program, messages } = await importAll(template);
  expect([program.includes("hunter2"), messages]).toEqual([
    false,
    expect.stringMatching(/^warning: .*0.json:\d+: arguments has an ARM expression.*\n$/),
  ]);
  const { job, cluster, activity } = await deployProgram(program);
  expect(job).toMatchObject({ rootPath: "jobs/b", arguments: ["[x]", "--login=pw", "arguments"] });
  expect([cluster.clusterUri, activity.policy.secureInput]).toEqual(["https://demo.azurehdinsight.net", true]);
});

test("a file gives the same program however it was saved", async () => {
  const clean = json(pipeline([spark({ arguments: ["“€”"] })]));
  const variants = [
    `\ufeff${clean}`,
    Buffer.from(`\ufeff${clean}`, "utf16le"),
    Buffer.from(clean, "utf16le").swap16(),
    Buffer.from(clean.replace("“€”", "\x93\x80\x94"), "latin1"),
    `// exported\n${clean.replace('"main.py",', '"main.py", /* entry */').replace(/\n\}$/, ",\n}")}`.replaceAll(
      "\n",
      "\r\n",
    ),
    clean.replace("HDInsightSpark", "HDinsightSpark").replace("sparkJobLinkedService", "SparkJobLinkedService"),
  ];
  const expected = (await importTree({ "a.json": clean })).program;
  expect(expected).toContain("“€”");
  for (const variant of variants) expect((await importTree({ "a.json": variant })).program).toBe(expected);
  expect((await importTree({ "a.json": variants[3] })).messages).toMatch(/a.json:6: This is not UTF-8/);
});

test("a bare activity's expressions keep their meaning, and a key given twice is named", async () => {
  const given = [
    "@pipeline().RunId",
    { type: "Expression", value: "@pipeline().parameters.day" },
    "a@{pipeline().RunId}b",
    "@@a",
    "wasbs://@{pipeline().parameters.day}@lake.blob.core.windows.net/a",
    "a@@{b}",
    "`${x}`\\",
    4,
    "",
  ];
  const activity = spark({ arguments: given });
  const { program, messages } = await importTree({
    "a.json": json(activity).replace('"rootPath"', '"rootPath": "old",\n"rootPath"'),
  });
  for (const warning of [
    /a.json:10: "rootPath" is given twice/,
    /linked service Cluster is not among the files/,
    /day is used but not declared/,
  ])
    expect(messages).toMatch(warning);
  expect(meaning((await deployProgram(program)).activity)).toEqual(meaning(activity));
});

test("an argument comes out of YARN's shell as it did before", async () => {
  const given = ["a\\\\b", "\\`id\\`", "{{PWD}}/x", "@concat('{{PWD}}/', pipeline().RunId)", "\\d+"];
  const { program, messages } = await importAll(pipeline([spark({ arguments: given })]), STORE, OWN);
  expect(program).toContain('"`id`"');
  expect(messages).toMatch(/^warning: .*YARN's shell alters an argument of Données.*\n$/);
  const { job } = await deployProgram(program);
  expect(job.arguments.map((sent) => evaluateValue(sent, { pipeline: { RunId: "run" } }))).toEqual([
    ...["a\\b", "\\`id\\`"],
    ...["{{PWD}}/x", "{{PWD}}/run", "\\d+"],
  ]);
});

test("credentials anywhere become secret config", async () => {
  const job = spark({
    arguments: ["--password", "hunter2", "https://a.example/b?sv=1&sig=hunter2", "@concat('pwd=hunter2', utcNow())"],
    sparkConfig: { "spark.hadoop.fs.azure.account.key.lake.blob.core.windows.net": "hunter2" },
  });
  const web = {
    name: "Call",
    type: "WebActivity",
    typeProperties: {
      url: "https://a.example",
      method: "GET",
      headers: { Authorization: "Basic hunter2" },
      authentication: { type: "Basic", password: { type: "SecureString", value: "hunter2" } },
    },
  };
  const { program, messages } = await importAll(
    pipeline([job, web], {
      parameters: {
        a: { type: "securestring", defaultValue: "hunter2" },
        dbPassword: { type: "String", defaultValue: "hunter2" },
      },
    }),
    STORE,
    OWN,
  );
  expect(program + messages).not.toContain("hunter2");
  expect((await deployProgram(program)).job.arguments).toEqual([
    "--password",
    "password",
    "https://a.example/b?sv=1&sig=arguments",
    "@concat('pwd=pwd', utcNow())",
  ]);
});

test("what a job cannot say stays as it was, and is named", async () => {
  const inner = spark({}, { name: "Inner" });
  const loop = {
    name: "Each",
    type: "ForEach",
    typeProperties: { items: { type: "Expression", value: "@createArray(1)" }, activities: [inner] },
  };
  const { program, messages } = await importAll(pipeline([loop, spark({}, { policy: { retry: "@add(1, 1)" } })]));
  expect(messages).toMatch(
    /:\d+: Each holds Spark activities[^]*:\d+: Données has an expression for the whole of retry/,
  );
  expect((await deployProgram(program)).pipeline.properties.activities).toEqual([
    loop,
    spark({}, { policy: { retry: "@add(1, 1)" } }),
  ]);
});

test("other activities are sent as they were, whatever azure-native calls their keys, or knows of their type", async () => {
  const sparkJob = { type: "SparkJobDefinitionReference", referenceName: "d" };
  const source = { type: "SalesforceV2Source", SOQLQuery: "select" };
  const others = [
    { name: "a", type: "SparkJob", typeProperties: { sparkJob, args: ["x"] } },
    { name: "b", type: "Copy", typeProperties: { source, sink: { type: "JsonSink" } } },
    { name: "c", type: "Novel", typeProperties: { activities: [{ name: "d", type: "Wait", typeProperties: {} }] } },
  ];
  const { program, messages } = await importAll(pipeline([spark(), ...others]), STORE, OWN);
  expect(messages).not.toContain("extraActivities");
  const { all } = await deployProgram(program, attempt);
  expect(restPipeline(all(TOKENS.pipeline)[0]).properties.activities.slice(1)).toEqual(others);
});

test.each([
  [
    json(pipeline([spark({}, { linkedServiceName: "Cluster" })], { start: "2017-01-01", end: "2017-01-02" })),
    /a.json:1:1: this is for Data Factory V1/,
  ],
  [json(pipeline([{ name: "w", type: "Wait" }])), /a.json:3:17: there is no Spark activity/],
  ['{\n  "name": "a"\n  "type": "b"\n}', /a.json:3:3: this is not valid JSON: comma expected/],
  ["", /not valid JSON/],
  ["[".repeat(100_000), /limit of 200 levels/],
])("bad file %# is refused, with no stack trace", async (content, pattern) => {
  expect(await importTree({ "a.json": content })).toEqual({
    code: 1,
    program: "",
    messages: expect.stringMatching(new RegExp(`^error: .*${pattern.source}.*\\n$`)),
  });
});

test("a file over 50 MB is refused", async () => {
  const file = join(folder({ "a.json": "{}" }), "a.json");
  truncateSync(file, 51 * 1024 * 1024);
  expect((await importPath(file)).messages).toContain("limit of 50 MB");
});

test("any args survive a deploy, the REST form and an import", async () => {
  const literal = fc.string({ unit: fc.constantFrom(..."@{}'\"`$\\ \né[]a"), maxLength: 6 });
  const piece = fc.oneof(
    literal,
    literal,
    fc.constantFrom(parameter("day"), parameter("n"), expression("pipeline().RunId"), storageUri("data/a")),
  );
  const text = fc.array(piece, { maxLength: 3 }).map((pieces) => pieces.join(""));
  const job = fc.record(
    {
      rootPath: fc.constantFrom("jobs", "jobs/a b", `jobs/${parameter("day")}`),
      entryFilePath: fc.constantFrom("a.py", "@b/c.py"),
      arguments: fc.array(text, { minLength: 1, maxLength: 8 }),
      sparkConfig: fc.dictionary(fc.constantFrom("spark.a", "spark.b.c"), text),
      description: literal.map((some) => `d${some}`),
      getDebugInfo: fc.constantFrom("None", "Always", "Failure"),
      timeout: fc.integer({ min: 30, max: 10080 }).map((minutes) => `${minutes}m`),
      retries: fc.nat(3),
      retryInterval: fc.constantFrom("45s", "1h"),
    },
    { requiredKeys: ["rootPath", "entryFilePath"] },
  );
  const cron = fc.constantFrom("*/15 * * * *", "0 6 * * MON-FRI", "0 0 L * *", "0 9 * * 1#2", "0 0 1 2-12/3 *");
  await fc.assert(
    fc.asyncProperty(job, job, job, fc.subarray(["a", "b"]), cron, async (a, b, c, watched, line) => {
      const first = await deploy({
        resourceGroupName: "rg",
        storage: { existing: { accountName: "lake" } },
        parameters: { day: { type: "String" }, n: { type: "Int", default: 2 } },
        jobs: {
          a,
          b: { ...b, dependsOn: ["a"] },
          c: { ...c, onFailureOf: watched },
          d: { ...a, dependsOn: ["c"] },
          e: { ...a, onFailureOf: [...watched, "d"] },
          f: { ...a, onFailureOf: ["c"] },
        },
        triggers: {
          t: { schedule: { cron: line, timeZone: "Asia/Kolkata" }, parameters: { day: scheduledTime("yyyy") } },
        },
      });
      const second = await deployProgram(
        (await importAll(first.pipeline, ...first.linkedServices, ...first.triggers)).program,
      );
      expect(second.pipeline).toEqual(first.pipeline);
      expect(second.triggers[0].properties).toEqual(first.triggers[0].properties);
      expect({ ...second.cluster, clusterPassword: 0, clusterSshPassword: 0 }).toEqual({
        ...first.cluster,
        clusterPassword: 0,
        clusterSshPassword: 0,
      });
    }),
    { ...SEED, numRuns: 10, endOnFailure: true },
  );
});

// ADF_SAMPLES_DIR adds real files, which are not part of this project.
const samples = process.env.ADF_SAMPLES_DIR;
if (!samples)
  test.skip("each sample in ADF_SAMPLES_DIR deploys to Spark activities of the same meaning", () => undefined);
for (const name of samples ? readdirSync(samples).filter((file) => file.endsWith(".json")) : []) {
  test(`${name} deploys to Spark activities of the same meaning`, async () => {
    const sparkActivities = (document) => {
      const found = [];
      replaceDeep(document, (part) => void (part?.type === "HDInsightSpark" && found.push(meaning(part))));
      return found;
    };
    const expected = sparkActivities(JSON.parse(JSON.stringify(parse(readFileSync(join(samples, name), "utf8")))));
    expect(expected).not.toEqual([]);
    expect(sparkActivities((await deployProgram((await importPath(join(samples, name))).program)).pipeline)).toEqual(
      expected,
    );
  });
}
