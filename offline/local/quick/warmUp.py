"""Does what most jobs do, so that the JVM has loaded that code before a job needs it.

Usage: warmUp.py FOLDER
"""

import sys
from pathlib import Path
from typing import Iterator

from pyspark.sql import SparkSession, Window, functions


def steps(folder: str) -> Iterator[None]:
    """Writes into the folder, and yields wherever it may be stopped."""
    yield
    builder = SparkSession.builder.enableHiveSupport()
    builder.config("spark.eventLog.enabled", "true")
    spark = builder.config("spark.eventLog.dir", Path(folder).as_uri()).getOrCreate()
    yield
    numbers = spark.range(20).selectExpr("id", "cast(id % 3 as string) as key")
    yield
    numbers.write.csv(f"{folder}/csv", header=True)
    yield
    rows = spark.read.csv(f"{folder}/csv", header=True, inferSchema=True)
    yield
    text = functions.udf(lambda key: str(key))
    totals = rows.groupBy(text("key").alias("key")).agg(functions.sum("id").alias("n"))
    totals.write.parquet(f"{folder}/parquet")
    yield
    totals = spark.read.parquet(f"{folder}/parquet")
    totals.orderBy("key").collect()
    yield
    totals.createOrReplaceTempView("totals")
    joined = spark.sql("select * from totals where n > 0").join(numbers, "key")
    joined.write.partitionBy("key").json(f"{folder}/json")
    yield
    rank = functions.row_number().over(Window.partitionBy("key").orderBy("id"))
    spark.read.json(f"{folder}/json").withColumn("rank", rank).take(1)
    yield
    spark.createDataFrame([(1, "a")], "id int, key string").cache().count()


if __name__ == "__main__":
    list(steps(sys.argv[1]))
