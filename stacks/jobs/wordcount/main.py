"""Counts the words of a text: main.py SOURCE TARGET."""

import sys

from pyspark.sql import SparkSession
from words.split import meaningful_words

source, target = sys.argv[1:]
spark = SparkSession.builder.appName("wordcount").getOrCreate()

# What is in files/ arrives in the working directory.
with open("stopwords.txt", encoding="utf-8") as file:
    stopwords = set(file.read().split())

words = spark.sparkContext.textFile(source).flatMap(lambda line: meaningful_words(line, stopwords))
counts = words.map(lambda word: (word, 1)).reduceByKey(lambda a, b: a + b).toDF("word string, count long").cache()
counts.write.mode("overwrite").json(target)

for word, count in counts.orderBy(counts["count"].desc(), "word").take(5):
    print(f"{word:<10}{count}")
