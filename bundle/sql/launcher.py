"""Runs a job's SQL file, since Data Factory can start only Python or a jar.

Usage: NAME.py PATH [VARIABLE=VALUE...]

It runs NAME.sql, from the working directory. PATH is what messages call that file.
"""

from __future__ import annotations

import os
import re
import sys
from typing import TYPE_CHECKING, Iterator, NamedTuple, NoReturn

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

ROWS_SHOWN = 100

# https://github.com/apache/spark/blob/v3.3.4/sql/catalyst/src/main/antlr4/org/apache/spark/sql/catalyst/parser/SqlBaseLexer.g4
TOKEN = re.compile(
    r"""(?P<raw>(?<!\w)[rR](?:'[^']*'|"[^"]*"))
    |(?P<string>'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*")
    |(?P<name>`[^`]*`)
    |(?P<comment>--(?:\\\n|[^\n])*|/\*(?!\+))
    |(?P<end>;)
    |(?P<unclosed>['"`].*)""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
COMMENT_EDGE = re.compile(r"/\*(?!\+)|\*/")
PREFIX = "(?:(?:hivevar|hiveconf|spark|sparkconf):)?"
VARIABLE = rf"\$\{{{PREFIX}([^\s{{}}]+)\}}"
ASSIGNMENT = re.compile(rf"set\s+{PREFIX}([\w.]+)\s*=(.*)", re.IGNORECASE | re.DOTALL)
NAME_OR_NUMBER = re.compile(r"\w+(\.\w+)*|-\d+(\.\d+)?")
SHIFT_JIS_PAIR = re.compile(rb"([\x81-\x9f][\x40-\xfc]){2}")
# Spark counts from the statement's first line.
POSITION = re.compile(r";? ?\(?line (\d+),? pos \d+\)?;?")
# What Spark puts after its message: the statement, a plan or a stack.
DETAILS = re.compile(r"\n\s*== SQL|;\n|\n\s+at ")


class Token(NamedTuple):
    kind: str
    text: str
    line: int


class Statement(NamedTuple):
    text: str
    line: int


class SqlError(Exception):
    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line


def decode(content: bytes) -> str:
    if content[:1] == b"\xff" or content[1:2] == b"\0":
        encodings = ["utf-16-le"]
    elif content[:1] in (b"\xfe", b"\0"):
        encodings = ["utf-16-be"]
    elif SHIFT_JIS_PAIR.search(content):
        encodings = ["utf-8", "cp932", "cp1252"]
    else:
        encodings = ["utf-8", "cp1252"]
    for encoding in encodings:
        try:
            text = content.decode(encoding)
            break
        except UnicodeDecodeError:
            text = content.decode("latin-1")
    return re.sub(r"\r\n?", "\n", text.lstrip("\ufeff"))


def tokens(text: str) -> Iterator[Token]:
    position, line = 0, 1
    while position < len(text):
        match = TOKEN.search(text, position)
        if not match or match.start() > position:
            kind, end = "code", match.start() if match else len(text)
        elif match.group() == "/*":
            kind, end = block_comment(text, position)
        else:
            kind, end = str(match.lastgroup), match.end()
        piece = text[position:end]
        # Text that is copied from a web page has spaces that Spark does not know.
        yield Token(kind, piece.replace("\xa0", " ") if kind == "code" else piece, line)
        line += text.count("\n", position, end)
        position = end


def block_comment(text: str, start: int) -> tuple[str, int]:
    """Its kind and its end. It may have others inside it."""
    depth = 0
    for edge in COMMENT_EDGE.finditer(text, start):
        depth += 1 if edge.group() == "/*" else -1
        if depth == 0:
            return "comment", edge.end()
    return "unclosed", len(text)


def statements(text: str, variables: dict[str, str]) -> list[Statement]:
    """All of them, with the values filled in, so that a bad value lets none run."""
    # What a SET in the file gives is the author's own SQL, and may stand anywhere.
    own_values: dict[str, str] = {}
    found = []
    parts: list[str] = []
    first_line = 1
    for token in [*tokens(text), Token("end", "", 0)]:
        if token.kind == "unclosed":
            raise SqlError(token.line, "A quote or a comment is never closed.")
        if token.kind == "comment":
            parts.append("\n" * token.text.count("\n") or " ")
        elif token.kind != "end":
            parts.append(fill_in(token, variables, own_values))
        else:
            sql = "".join(parts)
            blank_lines = sql.count("\n", 0, len(sql) - len(sql.lstrip()))
            found.append(Statement(sql.strip(), first_line + blank_lines))
            assignment = ASSIGNMENT.fullmatch(sql.strip())
            if assignment:
                own_values[assignment[1]] = assignment[2].strip()
            parts, first_line = [], token.line
    return [statement for statement in found if statement.text]


def fill_in(token: Token, variables: dict[str, str], own_values: dict[str, str]) -> str:
    def replace(match: re.Match[str]) -> str:
        name = match[1]
        if name is None:
            return match[0]
        line = token.line + token.text.count("\n", 0, match.start())
        value = own_values.get(name, variables.get(name))
        if value is None:
            raise SqlError(line, f"{match[0]} has no value. Add it to sqlVariables.")
        is_own_sql = name in own_values and token.kind == "code"
        escaped = value if is_own_sql else escape(value, token)
        if escaped is None:
            problem = f"The value of {match[0]} cannot stand here as it is"
            fix = f"Put it in plain quotes: '{match[0]}'"
            raise SqlError(line, f"{problem}, so nothing was run. {fix}")
        return escaped

    # In a string, a backslash keeps the $ after it as text.
    pattern = rf"\\.|{VARIABLE}" if token.kind == "string" else VARIABLE
    return re.sub(pattern, replace, token.text)


def escape(value: str, token: Token) -> str | None:
    """The value as it must be written inside the token, if it can be."""
    if token.kind == "string":
        return re.sub(r"""[\\'"]""", r"\\\g<0>", value).replace("\n", r"\n")
    if token.kind == "name":
        return value.replace("`", "``")
    if token.kind == "raw":
        return None if token.text[1] in value else value
    if not (value.isascii() and NAME_OR_NUMBER.fullmatch(value)):
        return None
    # After another minus, the sign would start a comment.
    return f" {value}" if value.startswith("-") else value


def execute(spark: SparkSession, statement: Statement) -> None:
    """Runs a statement, and prints its result."""
    from py4j.protocol import Py4JJavaError
    from pyspark.sql.utils import CapturedException

    try:
        result = spark.sql(statement.text)
        if result.columns and not ASSIGNMENT.fullmatch(statement.text):
            result.show(ROWS_SHOWN, truncate=False)
        return
    except CapturedException as error:
        message = str(error)
    except Py4JJavaError as error:
        cause = error.java_exception
        while cause.getCause() is not None:
            cause = cause.getCause()
        message = cause.toString()
    position = POSITION.search(message)
    line = statement.line + (int(position[1]) - 1 if position else 0)
    summary = POSITION.sub("", DETAILS.split(message)[0])
    raise SqlError(line, " ".join(summary.split()))


def start_spark() -> SparkSession:
    from pyspark.sql import SparkSession

    spark = SparkSession.builder.enableHiveSupport().getOrCreate()
    # Spark would replace a ${name} inside a value, and an unknown one with nothing.
    spark.conf.set("spark.sql.variable.substitute", "false")
    return spark


def fail(path: str, text: str, error: SqlError) -> NoReturn:
    """A traceback is what the tools that read a job's log look for."""
    code = "".join(text.split("\n")[error.line - 1 : error.line]).strip()
    print("Traceback (most recent call last):")
    print(f'  File "{path}", line {error.line}\n    {code}\nSqlError: {error}')
    sys.exit(1)


def main(path: str, *assignments: str) -> None:
    with open(os.path.basename(__file__)[: -len(".py")] + ".sql", "rb") as file:
        text = decode(file.read())
    variables = dict(assignment.split("=", 1) for assignment in assignments)
    # YARN reports a job that ends before it has a session as one that has none.
    spark = start_spark()
    try:
        for statement in statements(text, variables):
            spark.sparkContext.setJobDescription(f"{path}:{statement.line}")
            execute(spark, statement)
    except SqlError as error:
        fail(path, text, error)


if __name__ == "__main__":
    main(*sys.argv[1:])
