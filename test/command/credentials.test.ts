import * as pulumi from "@pulumi/pulumi";
import { parameter } from "spark-pipeline";
import { importProgram } from "../../dist/cli/import/command";
import { json, OWN, pipeline, spark, STORE } from "../support/factory";
import { folder } from "../support/files";
import { deploy, deployQuietly, disposable, withJob } from "../support/mocks";
import { command, JOB, program, project } from "../support/project";

const S = "hunter2hunter2hunter2";
const KEY = `${"hunter2+".repeat(11).slice(0, 86)}==`;

/** Each is a job's arguments. */
const WITH_CREDENTIAL = [
  ...["--password", "--pw", "--cosmosKey", "--clientsecret", "--sastoken", "-sqlpass"].map((option) => [option, S]),
  ...["clientsecret", "sastoken", "sqlpass"].map((name) => [`${name}=${S}`]),
  [`{"user": "ann", "password": "${S}"}`],
  [`{'user': 'ann', 'password': '${S}'}`],
  [`db:\n  user: ann\n  password: ${S}\n  port: 1`],
  [`db:\n  secret: |\n    ${S}\n    ${S}`],
  [`{user: ann, password: ${S}}`],
  [`scott/${S}@db.example:1521/orders`],
  [`jdbc:oracle:thin:scott/${S}@//db.example:1521/orders`],
  [`ann:${S}@db.example/orders`],
  [`postgresql://ann:${S}@db.example/orders`],
  [`https://${S}@git.example/a.git`],
  [`https://hooks.slack.com/services/T0/B0/${S}`],
  [`https://a.webhook.office.com/webhookb2/a@b/IncomingWebhook/${S}/c`],
  [`https://a.example/run?api-version=1&sig=${S}`],
  [KEY],
  [`-----BEGIN PRIVATE KEY-----\n${S}\n${S}\n-----END PRIVATE KEY-----`],
];

const LOOK_ALIKES = [
  ...[
    ["--token-limit", "4096"],
    ["--key", "order_id"],
    ["--partition-key", "Day1"],
    ["--password-file", "A1.txt"],
  ],
  ...[
    ["mailto:ann@example.com"],
    ["ann@example.com"],
    ["team/Etl2@v1.2"],
    ["in/2027/a@b/c.csv"],
    ["git@git.example:team/a.git"],
  ],
  ...[["wasbs://data@lake.blob.core.windows.net/a"], ["Note: the password is elsewhere"], ["max_tokens: 500"]],
];

const withAccount = (job, more = {}) => withJob(job, { storage: { ...disposable, accountName: "lake" }, ...more });
const importedWith = async (given: string[]) => {
  const documents = [pipeline([spark({ arguments: given })]), STORE, OWN];
  const { program, warnings } = await importProgram([folder({ "a.json": json(documents) })]);
  return program + JSON.stringify(warnings);
};

test.each(WITH_CREDENTIAL.map((given) => [given]))("%j causes a warning, and import never prints it", async (given) => {
  const { findings } = await deploy(withAccount({ arguments: given }));
  expect(findings.map(({ id }) => id)).toContain("plain-text-credential");
  expect(JSON.stringify(findings) + (await importedWith(given))).not.toContain("hunter2");
});

test.each(LOOK_ALIKES.map((given) => [given]))("%j causes none, and import keeps it", async (given) => {
  await deployQuietly(withAccount({ arguments: given }));
  expect(await importedWith(given)).toContain(JSON.stringify(given.at(-1)));
});

test("a secret, a parameter, or the name or path of a credential causes no warning", () =>
  deployQuietly(() =>
    withAccount(
      {
        arguments: ["--password", pulumi.secret(S), `--pw=${parameter("pin")}`, "--secret", "lake-key", "--pass", "2"],
        env: { AUTHORIZATION: `Bearer ${parameter("pin")}`, GOOGLE_APPLICATION_CREDENTIALS: "key1.json" },
        sparkConfig: { "spark.db.url": pulumi.interpolate`jdbc:a://b;password=${pulumi.secret(S)}` },
      },
      { parameters: { pin: { type: "SecureString" } } },
    ),
  ));

test("no report of check shows a plain-text credential, and each shows all else", async () => {
  const job = {
    path: "job",
    entryFilePath: "main.py",
    arguments: [...WITH_CREDENTIAL.flat(), `--pw=${S}${parameter("day")}`, "--token", parameter("day"), "visible"],
    env: { DB_PASSWORD: S, API_KEY: `${S} "quoted"` },
    sparkConfig: { "spark.hadoop.fs.azure.account.key.lake.blob.core.windows.net": S },
  };
  const args = {
    resourceGroupName: "rg",
    jobs: { job },
    parameters: { day: { type: "String", default: "" }, dbPassword: { type: "String", default: S } },
    triggers: { nightly: { schedule: { cron: "@daily" }, parameters: { dbPassword: S } } },
    extraActivities: [
      { name: "call", type: "WebActivity", method: "GET", url: "https://a.example", headers: { Authorization: S } },
    ],
  };
  const cwd = project({ ...JOB, "index.js": program(`new SparkPipeline("sales", ${JSON.stringify(args)});`) });
  for (const flags of [[], ["--json"], ["--markdown"]]) {
    const { code, stdout, stderr } = await command(["check", ...flags], cwd, { env: { GITHUB_ACTIONS: "true" } });
    expect(stdout + stderr).not.toContain("hunter2");
    expect([code, stdout]).toEqual([0, expect.stringMatching(/--token[^]*pipeline\(\).parameters.day[^]*visible/)]);
  }
});

test("a lake's client secret is masked by itself, and the job's other settings are still shown", async () => {
  const body = `const dataLakes = [{ accountName: "rawdata", clientId: "an-app", clientSecret: pulumi.secret("s3cr3t") }];
    new SparkPipeline("a", { resourceGroupName, jobs, dataLakes });`;
  const { stdout } = await command(["check", "--json"], project({ ...JOB, "index.js": program(body) }));
  const [{ typeProperties }] = JSON.parse(stdout).pipelines[0].pipeline.properties.activities;
  expect(Object.values(typeProperties.sparkConfig)).toEqual(expect.arrayContaining(["OAuth", "an-app", "[secret]"]));
  expect(stdout).not.toContain("s3cr3t");
});
