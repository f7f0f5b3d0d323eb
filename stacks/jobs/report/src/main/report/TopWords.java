package report;

import static org.apache.spark.sql.functions.col;

import chart.Bar;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** Charts the most frequent words. Its one argument is where the counts are. */
public final class TopWords {
  public static void main(String[] args) {
    SparkSession spark = SparkSession.builder().appName("report").getOrCreate();
    for (Row row : spark.read().json(args[0]).orderBy(col("count").desc(), col("word")).takeAsList(3)) {
      System.out.println(Bar.of(row.getAs("word"), row.<Long>getAs("count")));
    }
    spark.stop();
  }
}
