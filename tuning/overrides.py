"""Trying other values for the constants of some modules, as the command line names them."""

import argparse
import ast
from types import ModuleType


def apply_overrides(description: str | None, *modules: ModuleType) -> None:
    """Set each NAME=VALUE of the command line in the module that has that name."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("settings", nargs="*", metavar="NAME=VALUE")
    for setting in parser.parse_args().settings:
        name, _, value = setting.partition("=")
        if not (owners := [module for module in modules if hasattr(module, name)]):
            parser.error(f"no module has a constant {name}")
        setattr(owners[0], name, ast.literal_eval(value))
