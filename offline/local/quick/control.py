"""Reads and changes the JVM that jobs share, through PySpark's gateway.

Usage: control.py ADDRESS_FILE [WARM_UP_FOLDER]

It waits for the JVM to write its address, and prints the JVM's state. With a folder,
it then warms the JVM up until the first request comes. A request is a line of JSON on
stdin, and so is its answer on stdout. Any error ends it.
"""

from __future__ import annotations

import contextlib
import json
import os
import re
import select
import sys
import time
from typing import Any

import warmUp
from py4j.java_gateway import GatewayParameters, JavaGateway
from py4j.protocol import Py4JError

HADOOP_PREFIX = "spark.hadoop."
# Threads that would reach into the next job: tasks and streams that go on, and
# Derby, which holds Hive's metastore open.
LEFTOVER_THREAD = re.compile(
    r"Executor task launch|stream execution thread|RecurringTimer|derby\."
)
SECONDS_FOR_THREADS_TO_END = 0.5
SECONDS_BETWEEN_POLLS = 0.01


class Jvm:
    def __init__(self, port: int, secret: str) -> None:
        parameters = GatewayParameters(port=port, auth_token=secret)
        self.gateway = JavaGateway(gateway_parameters=parameters)
        self.java = self.gateway.jvm.java
        self.org = self.gateway.jvm.org
        # As JSON, a whole map takes one call.
        self.mapper = self.gateway.jvm.com.fasterxml.jackson.databind.ObjectMapper()
        self.jdbc_drivers = self.count_jdbc_drivers()
        # The gateway is meant for a shell, and so turns the log down.
        self.reset_log()

    def describe(self) -> dict[str, Any]:
        system = self.java.lang.System
        maps = {"properties": system.getProperties(), "variables": system.getenv()}
        return {
            k: json.loads(self.mapper.writeValueAsString(v)) for k, v in maps.items()
        }

    def prepare(self, properties: dict[str, str], variables: dict[str, str]) -> bool:
        """Gives the JVM a job's settings, and the variables that its workers inherit."""
        system = self.java.lang.System
        self.replace_content(system.getProperties(), properties)
        # Java has no way to set a variable, other than in the map behind getenv().
        wrapper = "java.util.Collections$UnmodifiableMap"
        environment = self.private_field(wrapper, "m", system.getenv())
        self.replace_content(environment, variables)
        self.update_url_handler(properties)
        return True

    def reset(self) -> bool:
        """Undoes what a job leaves behind. Tells whether the JVM is as good as new."""
        spark = self.org.apache.spark
        context = getattr(getattr(spark, "SparkContext$"), "MODULE$").getActive()
        if context.isDefined():
            context.get().stop()
        spark.sql.SparkSession.clearDefaultSession()
        self.org.apache.hadoop.fs.FileSystem.closeAll()
        self.reset_log()
        self.release_objects()
        return self.wait_until_idle() and self.count_jdbc_drivers() == self.jdbc_drivers

    def reset_log(self) -> None:
        # Before version 3.3, Spark has an older Log4j.
        with contextlib.suppress(Py4JError, TypeError):
            self.org.apache.logging.log4j.core.config.Configurator.reconfigure()

    def update_url_handler(self, properties: dict[str, str]) -> None:
        """Spark gives Java's URLs, which ADD JAR uses, its first session's settings.

        https://github.com/apache/spark/blob/v3.3.4/sql/core/src/main/scala/org/apache/spark/sql/internal/SharedState.scala
        """
        factory = self.private_field("java.net.URL", "factory")
        if factory is None:
            return
        conf = self.private_field(factory.getClass().getName(), "conf", factory)
        conf.clear()
        conf.reloadConfiguration()
        for key, value in properties.items():
            if key.startswith(HADOOP_PREFIX):
                conf.set(key[len(HADOOP_PREFIX) :], value)

    def release_objects(self) -> None:
        """The gateway keeps each object that a Python process held when it ended."""
        kept = self.java.util.HashSet()
        for name in ("GATEWAY_SERVER", "j", self.mapper._target_id):
            kept.add(name)
        objects = self.gateway.java_gateway_server.getGateway().getBindings()
        objects.keySet().retainAll(kept)

    def wait_until_idle(self) -> bool:
        deadline = time.monotonic() + SECONDS_FOR_THREADS_TO_END
        while time.monotonic() < deadline:
            threads = self.java.lang.Thread.getAllStackTraces().keySet().toString()
            if not LEFTOVER_THREAD.search(threads):
                return True
            time.sleep(SECONDS_BETWEEN_POLLS)
        return False

    def count_jdbc_drivers(self) -> int:
        drivers = self.java.sql.DriverManager.getDrivers()
        return len(self.java.util.Collections.list(drivers))

    def replace_content(self, java_map: Any, content: dict[str, str]) -> None:
        map_class = self.java.lang.Class.forName("java.util.HashMap")
        new_map = self.mapper.readValue(json.dumps(content), map_class)
        java_map.keySet().retainAll(new_map.keySet())
        java_map.putAll(new_map)

    def private_field(self, class_name: str, name: str, owner: Any = None) -> Any:
        field = self.java.lang.Class.forName(class_name).getDeclaredField(name)
        field.setAccessible(True)
        return field.get(owner)


def read_address(path: str) -> tuple[int, str]:
    """The file has the port and the secret's length, in four bytes each, and the secret."""
    while not os.path.exists(path):
        time.sleep(SECONDS_BETWEEN_POLLS)
    with open(path, "rb") as file:
        content = file.read()
    os.remove(path)
    return int.from_bytes(content[:4], "big"), content[8:].decode()


def warm_up(folder: str) -> None:
    # It only saves time, so its failure is no job's.
    with contextlib.suppress(Exception):
        for _ in warmUp.steps(folder):
            has_request, _, _ = select.select([sys.stdin], [], [], 0)
            if has_request:
                return


def main(address_file: str, warm_up_folder: str | None = None) -> None:
    port, secret = read_address(address_file)
    address = {"PYSPARK_GATEWAY_PORT": str(port), "PYSPARK_GATEWAY_SECRET": secret}
    os.environ.update(address)
    jvm = Jvm(port, secret)
    print(json.dumps({"address": address, **jvm.describe()}), flush=True)
    if warm_up_folder:
        warm_up(warm_up_folder)
    for line in sys.stdin:
        method, arguments = json.loads(line)
        answer = getattr(jvm, method)(*arguments)
        print(json.dumps(answer), flush=True)


main(*sys.argv[1:])
