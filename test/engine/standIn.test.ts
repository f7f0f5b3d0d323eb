import { Stack } from "../support/engine";

test("the stand-in refuses what Azure refuses", async () => {
  const stack = await Stack.of(`
    const { LinkedService, Pipeline } = azure("datafactory");
    const sales = new SparkPipeline("sales", { resourceGroupName, jobs });
    const inside = { resourceGroupName, factoryName: sales.factoryName };
    const after = { dependsOn: sales };
    const role = { principalId: "p", principalType: "ServicePrincipal", roleDefinitionId: "r", scope: sales.factoryId };
    new Pipeline("twin", { ...inside, pipelineName: "sales", activities: [] }, after);
    new LinkedService("dangling", { ...inside, properties: { type: "HDInsight", clusterUri: "u", linkedServiceName: { type: "LinkedServiceReference", referenceName: "gone" } } });
    const first = new (azure("authorization").RoleAssignment)("first", role);
    new (azure("authorization").RoleAssignment)("second", role, { dependsOn: first });`);
  const { output } = await stack.run(["up", "--yes", "--skip-preview", "--continue-on-error"]);
  for (const refusal of ["already existing resource", "ResourceNotFound", "RoleAssignmentExists"])
    expect(output).toContain(refusal);

  // With the provider's own order, a new name deletes a linked service that the pipeline still refers to.
  stack.edit(`new SparkPipeline("sales", { resourceGroupName, jobs, pipelineName: "other" },
    { transformations: [({ props, opts }) => ({ props, opts: { ...opts, deleteBeforeReplace: undefined } })] });`);
  expect((await stack.run(["up", "--yes", "--skip-preview"])).output).toContain(
    "cannot be deleted since it is referenced",
  );

  stack.edit(
    `new (azure("datafactory").LinkedService)("typo", { resourceGroupName, factoryName: "f", properties: { type: "HDInsight", clusterUrl: "u" } });`,
  );
  expect((await stack.run(["preview"])).output).toContain("azure-native would drop these keys: HDInsight.clusterUrl");
});
