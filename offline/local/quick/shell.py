"""The program behind `spark-pipeline shell`. It runs in place of a job's entry file.

Usage: shell.py SETTINGS
"""

from __future__ import annotations

import ast
import code
import contextlib
import json
import linecache
import os
import re
import sys
import traceback
from typing import Any, Callable

from py4j.protocol import Py4JJavaError
from pyspark.sql import SparkSession, functions
from pyspark.sql.utils import CapturedException

ROWS_SHOWN = 100
STDIN = "<stdin>"
# A semicolon, or a quoted text or a comment, inside which it ends nothing. A text or a
# comment that is still open runs to the end.
SQL_TOKEN = re.compile(
    r"""(['"])(?:\\.|(?!\1).)*\1?|`[^`]*`?|--[^\n]*|/\*.*?(?:\*/|\Z)|;""", re.DOTALL
)


def split_statements(text: str) -> tuple[list[str], str]:
    """Gives the statements that have ended, and the text after them."""
    statements = []
    start = 0
    for token in SQL_TOKEN.finditer(text):
        if token.group() == ";":
            statements.append(text[start : token.start()])
            start = token.end()
    return statements, text[start:]


def is_blank(sql: str) -> bool:
    without_comments = SQL_TOKEN.sub(
        lambda token: "" if token.group().startswith(("--", "/*")) else token.group(),
        sql,
    )
    return not without_comments.strip()


def run_statement(spark: SparkSession, statement: str) -> bool:
    """Prints the result or the error, and tells whether the statement succeeded."""
    if is_blank(statement):
        return True
    try:
        result = spark.sql(statement)
        if result.columns:
            result.show(ROWS_SHOWN, truncate=False)
        return True
    except CapturedException as error:
        print(f"Error: {error.desc.strip()}")
    except Py4JJavaError as error:
        print(f"Error: {error.java_exception.toString().splitlines()[0]}")
    return False


def sql_prompt(spark: SparkSession) -> None:
    pending = ""
    while True:
        try:
            pending += input("sql> " if is_blank(pending) else "   > ") + "\n"
            statements, pending = split_statements(pending)
            for statement in statements:
                run_statement(spark, statement)
        except KeyboardInterrupt:
            pending = ""
            print()
        except EOFError:
            print()
            return


def sql_script(spark: SparkSession) -> None:
    statements, last = split_statements(read_stdin())
    if not all(run_statement(spark, statement) for statement in [*statements, last]):
        sys.exit(1)


def python_script(names: dict[str, Any]) -> None:
    """Runs stdin, and prints the value of each expression at its top level."""
    source = read_stdin()
    linecache.cache[STDIN] = (len(source), None, source.splitlines(True), STDIN)
    try:
        for statement in ast.parse(source, STDIN).body:
            if isinstance(statement, ast.Expr):
                exec(compile(ast.Interactive([statement]), STDIN, "single"), names)  # noqa: S102
            else:
                exec(compile(ast.Module([statement], []), STDIN, "exec"), names)  # noqa: S102
    except Exception as error:  # noqa: BLE001
        frames = error.__traceback__
        is_ours = isinstance(error, SyntaxError) and error.filename == STDIN
        own_frames = None if is_ours or frames is None else frames.tb_next
        traceback.print_exception(type(error), error, own_frames)
        sys.exit(1)


def read_stdin() -> str:
    return sys.stdin.buffer.read().decode("utf-8-sig")


def enable_line_editing(names: dict[str, Any]) -> None:
    # Some builds of Python have no readline.
    with contextlib.suppress(ImportError):
        import readline
        import rlcompleter

        readline.set_completer(rlcompleter.Completer(names).complete)
        is_macos_library = "libedit" in (readline.__doc__ or "")
        readline.parse_and_bind(
            "bind ^I rl_complete" if is_macos_library else "tab: complete"
        )


def uri_maker(host: str) -> Callable[[str], str]:
    def storage_uri(path: str) -> str:
        """The URI of CONTAINER/PATH in the data folder."""
        container, _, rest = path.partition("/")
        return f"wasbs://{container}@{host}/{rest}"

    return storage_uri


def main(settings: dict[str, Any]) -> None:
    # As in the job, the entry file's folder comes first, so the entry can be imported.
    sys.path[0] = os.path.dirname(os.path.realpath(settings["entry"]))
    sys.argv = [""]
    spark = SparkSession.builder.getOrCreate()
    names = {
        "__name__": "__main__",
        "spark": spark,
        "sc": spark.sparkContext,
        "F": functions,
        "storage_uri": uri_maker(settings["storageHost"]),
    }
    is_sql = settings["language"] == "sql"
    if not settings["hasTerminal"]:
        return sql_script(spark) if is_sql else python_script(names)
    enable_line_editing({} if is_sql else names)
    if is_sql:
        return sql_prompt(spark)
    code.interact(banner="", local=names, exitmsg="")


main(json.loads(sys.argv[1]))
