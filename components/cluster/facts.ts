// Facts about HDInsight that go out of date. They are as of 2026-12-21, from Microsoft's pages on HDInsight versions,
// retirements and machine sizes. Take care with the defaults: a change to one shows in every user's next preview.
// https://learn.microsoft.com/azure/hdinsight/hdinsight-component-retirements-and-action-required
import { MINUTE } from "../../support/time";

export const HDINSIGHT = {
  version: "5.1",
  retiredVersions: ["3.5", "3.6", "4.0", "5.0"],
  /** Microsoft does not state these for 5.1, so a job that does not suit them causes a warning, never an error. */
  runtime: { name: "HDInsight 5.1", java: 8, scala: "2.12", python: "3.8", spark: "3.3" },
  headNodeSize: "Standard_E8ads_v5",
  workerNodeSize: "Standard_E8ads_v5",
  zookeeperNodeSize: "Standard_A2_v2",
  headNodes: 2,
  zookeeperNodes: 3,
  /** The A and D series before v2, and Dv2. */
  retiredSizes: /^Standard_(A\d+|DS?\d+(_v2)?)$/i,
  /** Av2, Dv3, Ev3, F, Fs and Fsv2, closed to new subscriptions and to more quota since July 2026. */
  restrictedSizes: /^Standard_(A\d+m?_v2|[DE]\d+(-\d+)?i?s?_v3|F\d+s?(_v2)?)$/i,
  /**
   * The cores and memory that a head node needs in a cluster with more than this many workers.
   * https://learn.microsoft.com/azure/hdinsight/hdinsight-hadoop-provision-linux-clusters
   */
  largeCluster: { workers: 32, cores: 8, gibibytes: 14 },
  /** The least time that an on-demand cluster takes to start. */
  startUpTime: 20 * MINUTE,
  /** No SSH login may have these names. */
  reservedLogins: `123 actuser adm admin admin1 admin2 administrator ams aspnet backup console david guest hadoop hbase
    hcat hdfs hive john mapred oozie owner root server spark sql sqoop support support_388945a0 sys test test1 test2
    test3 tez user user1 user2 user3 user4 user5 users yarn zookeeper`.split(/\s+/),
};

/**
 * Whether ZooKeeper nodes of this size count toward no quota. In the Azure CLI's recordings of `hdinsight`, a cluster
 * with five 8-core nodes and three of these uses 40 cores.
 * https://github.com/Azure/azure-cli/tree/dev/src/azure-cli/azure/cli/command_modules/hdinsight/tests/latest/recordings
 */
export function isQuotaFreeZookeeper(size: string): boolean {
  return size.toLowerCase() === "standard_a2_v2";
}

/** The series whose names hold their number of cores, as the 8 in `Standard_E8ads_v5`. Each pattern captures it. */
const SERIES: [pattern: RegExp, gibibytesPerCore: number][] = [
  [/^Standard_A(\d+)_v2$/i, 2],
  [/^Standard_A(\d+)m_v2$/i, 8],
  [/^Standard_D(\d+)a?d?s?_v[3-5]$/i, 4],
  [/^Standard_E(\d+)a?d?s?_v[3-5]$/i, 8],
  [/^Standard_F(\d+)s?(?:_v2)?$/i, 2],
];

/** A machine size's cores and memory, if its series is in the table. */
export function machineSpecs(size: string): { cores: number; gibibytes: number } | undefined {
  for (const [pattern, gibibytesPerCore] of SERIES) {
    const cores = Number(pattern.exec(size)?.[1]);
    if (cores) return { cores, gibibytes: cores * gibibytesPerCore };
  }
  return undefined;
}
