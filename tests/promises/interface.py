"""Lists what programs may rely on: names, arguments, attributes, flags and result keys.

At each release, `python -m tests.promises.interface > tests/data/releases/N.json` records it.
"""

import argparse
import dataclasses
import inspect
import json
from importlib import import_module
from pathlib import Path

import hsrbilevel as hb
from hsrbilevel.cli.main import COMMANDS

OUTSIDE_THE_TOP = {
    "hsrbilevel.batch": ["Batch", "is_batch_folder", "load_batch"],
    "hsrbilevel.io.gmns": ["write_gmns"],
    "hsrbilevel.report": ["batch_figures", "figures", "is_available", "write_batch_report", "write_report"],
}
TINY = Path(__file__).parents[1] / "data" / "cases" / "tiny"


def promises():
    """A line for each promise."""
    lines = []
    for module, names in ({"hsrbilevel": hb.__all__} | OUTSIDE_THE_TOP).items():
        for name in names:
            lines += _of_object(f"{module}.{name}", getattr(import_module(module), name))
    for command in COMMANDS:
        lines += _of_command(command)
    case = hb.load_case(TINY)
    results = hb.solve(case), hb.solve_robust(case, {"a": case.demand}), hb.evaluate(case, [[9] * case.shape[1]] * 3)
    for result in results:
        lines += _keys("result.json", result.to_dict())
        tables = {name: table for name, table in vars(result).items() if isinstance(table, hb.Table)}
        lines += [f"table {name} has {column} at {at}" for name in tables for at, column in enumerate(tables[name])]
    return sorted(set(lines))


def _of_object(name, value):
    yield name
    if inspect.isfunction(value):
        yield from _of_function(name, value)
    elif inspect.isclass(value):
        yield from (f"{name} is a {base.__name__}" for base in value.__mro__ if base.__module__ == "builtins")
        if dataclasses.is_dataclass(value):
            yield from (f"{name}.{field.name}" for field in dataclasses.fields(value))
        for member, own in vars(value).items():
            if not member.startswith("_") or member == "__init__":
                yield from _of_object(f"{name}.{member}", own)


def _of_function(name, function):
    for at, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.VAR_KEYWORD:
            yield f"{name} takes any keyword"
            continue
        yield f"{name} takes {parameter.name}"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {parameter.name} at {at}"
        if parameter.default is parameter.empty:
            yield f"{name} requires {parameter.name}"
        elif isinstance(parameter.default, str | int | float | tuple | None) and parameter.name != "version":
            yield f"{name} has {parameter.name} = {parameter.default!r}"


def _of_command(command):
    parser = argparse.ArgumentParser()
    import_module(f"hsrbilevel.cli.{command}").add_arguments(parser)
    positional = [action.metavar for action in parser._actions if not action.option_strings]
    yield from (f"command {command} takes {name} at {at}" for at, name in enumerate(positional))
    for action in parser._actions:
        for flag in action.option_strings:
            yield f"command {command} takes {flag}"
            yield from (f"command {command} takes {flag} {choice}" for choice in action.choices or ())
        if action.required:
            yield f"command {command} requires {action.option_strings or action.metavar}"


def _keys(name, value):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{name} has {key}"
            yield from _keys(f"{name} {key}", inner)
    elif isinstance(value, list):
        for inner in value:
            yield from _keys(name, inner)


if __name__ == "__main__":
    print(json.dumps(promises(), indent=0))
