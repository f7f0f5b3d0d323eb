"""Prints, as JSON, the public names of each module in this Python's standard library, or with "pyspark" in PySpark."""

import importlib
import json
import os
import pkgutil
import sys
import sysconfig
import types
import warnings

# Importing one of these runs a program, or needs a display.
SKIPPED = {"antigravity", "this", "idlelib", "tkinter", "turtle", "turtledemo", "lib2to3", "ensurepip", "encodings"}
SKIPPED |= {"test", "tests", "testing", "shell", "daemon", "worker", "examples", "python", "__main__"}


def collect_names(name, modules):
    """Adds a module and its public submodules to `modules`. One that is skipped or cannot be imported gets None."""
    modules[name] = None
    if name.rpartition(".")[2] in SKIPPED or name.startswith("_"):
        return
    try:
        module = importlib.import_module(name)
    except Exception:
        return
    submodules = [child.name for child in pkgutil.iter_modules(getattr(module, "__path__", []))]
    attributes = [
        key
        for key, value in vars(module).items()
        if name.startswith("pyspark") or not isinstance(value, types.ModuleType)
    ]
    exported = list(getattr(module, "__all__", []))
    modules[name] = sorted({key for key in attributes + submodules + exported if is_public(key)})
    for submodule in submodules:
        if is_public(submodule):
            collect_names(name + "." + submodule, modules)


def is_public(name):
    return name[0] != "_"


def standard_modules():
    """The top-level modules of the standard library."""
    folder = sysconfig.get_path("stdlib")
    installed = [module.name for module in pkgutil.iter_modules([folder, os.path.join(folder, "lib-dynload")])]
    return {*installed, *sys.builtin_module_names, *getattr(sys, "stdlib_module_names", [])}


warnings.simplefilter("ignore")
names_by_module = {}
for top_level_name in sys.argv[1:] or standard_modules():
    collect_names(top_level_name, names_by_module)
print(json.dumps(names_by_module))
