"""Runs a job's entryModule, since Data Factory can start only a file.

The name under which this file is uploaded says what to run. __run__.shop.daily.py does
what `python -m shop.daily` does. __run__.shop.daily-main.py calls that module's main()
as a console script does.
"""

import importlib
import operator
import os
import runpy
import sys


def run(file_name: str) -> None:
    target = file_name[len("__run__.") : -len(".py")]
    module, _, function = target.partition("-")
    if function:
        main = operator.attrgetter(function)(importlib.import_module(module))
        sys.exit(main())
    runpy.run_module(module, run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    run(os.path.basename(__file__))
