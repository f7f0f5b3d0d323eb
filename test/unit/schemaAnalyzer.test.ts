import { ComponentProvider } from "@pulumi/pulumi/provider/experimental/provider";
import { SparkPipeline } from "spark-pipeline";
import { ROOT } from "../../sandbox/root";

test("Pulumi's schema analyzer accepts the component, so other languages can use it", async () => {
  const schema = JSON.parse(
    await new ComponentProvider({ components: [SparkPipeline], dirname: ROOT, name: "spark-pipeline" }).getSchema(),
  );
  const component = schema.resources["spark-pipeline:index:SparkPipeline"];
  expect(component.requiredInputs).toEqual(["jobs", "resourceGroupName"]);
  expect(Object.keys(component.properties)).toHaveLength(11);
  expect(schema.types["spark-pipeline:index:SparkJobArgs"].properties.path).toMatchObject({
    type: "string",
    plain: true,
  });
  expect(schema.dependencies ?? []).toEqual([]);
});
