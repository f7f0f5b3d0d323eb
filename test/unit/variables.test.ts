import * as pulumi from "@pulumi/pulumi";
import { parameter, storageUri } from "spark-pipeline";
import { TOKENS } from "../../offline/azure/answers";
import { forDisplay } from "../../offline/azure/wire";
import { attempt, deployQuietly, disposable, expectProblem, withJob } from "../support/mocks";

// yarn.test.ts shows what the driver and the executors make of these.
test("one map sets the driver's and the executors' variables, escaped where the shell would alter them", async () => {
  const env = { A: "plain", N: 3, B: "a b$HOME", C: "`id`", D: storageUri("data/in") };
  const { sparkConfig } = (await deployQuietly(withJob({ env }, { storage: disposable }))).job;
  expect(sparkConfig).toEqual({
    "spark.yarn.maxAppAttempts": "1",
    "spark.yarn.appMasterEnv.A": "plain",
    "spark.executorEnv.A": "plain",
    "spark.yarn.appMasterEnv.N": "3",
    "spark.executorEnv.N": "3",
    "spark.yarn.appMasterEnv.B": "a b\\$HOME",
    "spark.executorEnv.B": "a b$HOME",
    "spark.yarn.appMasterEnv.C": "\\`id\\`",
    "spark.executorEnv. C": '""\\`id\\`""',
    "spark.yarn.appMasterEnv.D": expect.stringMatching(/^wasbs:\/\/data@/),
    "spark.executorEnv.D": expect.stringMatching(/^wasbs:\/\/data@/),
  });
});

test("a secret stays secret", async () => {
  const { resources, activity } = await deployQuietly(() =>
    withJob({ env: { A: pulumi.secret("s3cr3t"), B: pulumi.secret('s3cr3t"') } }),
  );
  expect(
    Object.keys(activity.typeProperties.sparkConfig)
      .filter((key) => key.includes("executor"))
      .sort(),
  ).toEqual(["spark.executorEnv. B", "spark.executorEnv.A"]);
  expect(activity.policy).toMatchObject({ secureInput: true });
  expect(JSON.stringify(forDisplay(resources.find(({ type }) => type === TOKENS.pipeline).raw))).not.toContain(
    "s3cr3t",
  );
  expect((await attempt(withJob({ env: { SPARK_PASSWORD: "s3cr3t`" } }))).problems).toEqual([
    expect.stringMatching(/: \[secret\] would pass through a shell/),
  ]);
});

test("a bad name, a twin and an unknown parameter are errors", async () => {
  await expectProblem(withJob({ env: { "A-B": "" } }), /env\["A-B"\]: is not a name for a variable/);
  await expectProblem(
    withJob({ env: { A: "" }, sparkConfig: { "spark.executorEnv.A": "" } }),
    /is also set by the job's env/,
  );
  await expectProblem(withJob({ env: { A: parameter("gone") } }), /not in parameters/);
});

test("an Output under a name that sounds secret is sent, as a variable and as a setting", async () => {
  const program = () =>
    withJob({ env: { DB_PASSWORD: pulumi.secret("a") }, sparkConfig: { "spark.db.password": pulumi.secret("b") } });
  expect((await deployQuietly(program)).job.sparkConfig).toEqual({
    "spark.yarn.maxAppAttempts": "1",
    "spark.yarn.appMasterEnv.DB_PASSWORD": "a",
    "spark.executorEnv.DB_PASSWORD": "a",
    "spark.db.password": "b",
  });
});
