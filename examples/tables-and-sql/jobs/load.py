import sys

from pyspark.sql import SparkSession

day = sys.argv[1]

spark = SparkSession.builder.getOrCreate()
spark.sql(
    "CREATE TABLE IF NOT EXISTS orders (item STRING, amount INT, day STRING) "
    "PARTITIONED BY (day)"
)

# A real job would read the day's orders here.
rows = [("tea", 3, day), ("tea", 4, day), ("cake", 5, day)]
orders = spark.createDataFrame(rows, "item string, amount int, day string")

# This replaces the day's rows and keeps the other days, so a day can be run again.
orders.writeTo("orders").overwritePartitions()
