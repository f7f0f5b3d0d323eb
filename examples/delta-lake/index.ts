import { ResourceGroup } from "@pulumi/azure-native/resources";
import { SparkPipeline, storageUri } from "spark-pipeline";

// Azure deletes a resource group with all that is in it, so it is guarded as the data is.
const group = new ResourceGroup("lake", {}, { protect: true, retainOnDelete: true });

const pipeline = new SparkPipeline("lake", {
  resourceGroupName: group.name,
  storage: { containers: ["lake"], onDelete: "Refuse" },
  jobs: {
    write: {
      path: "job",
      entryFilePath: "main.py",
      arguments: [storageUri("lake/numbers")],
      // Delta 2.3 is the last for Spark 3.3. Its jar brings the Python module "delta" too.
      packages: ["io.delta:delta-core_2.12:2.3.0"],
      sparkConfig: {
        "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
        "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
        // Enough for a small table. Remove this line for a large one.
        "spark.databricks.delta.snapshotPartitions": "2",
      },
    },
  },
});

export const { pipelineId, monitorUrl } = pipeline;
