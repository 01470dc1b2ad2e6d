"""Lists the public interface as a user meets it. `python public_interface.py PROGRAM` prints the list as JSON."""

import inspect
import json
import re
import subprocess
import sys
import typing
from pathlib import Path

import gridsplit
import gridsplit.study

SAVED = Path(__file__).parent / "0.1.0"


def help_text(*command):
    return subprocess.check_output([*command, "--help"], text=True)


def flags_in(text):
    """The flags that a help text defines, and each choice that it offers as `--flag choice`."""
    flags = set()
    for definition in re.findall(r"^  (-\S+(?: \S+)*)", text, re.M):
        names = re.match(r"(?:-[\w-]+(?: [A-Z]+)?, ?)*-[\w-]+", definition)
        flags.update(re.findall(r"-[\w-]+", names[0]))
        if choices := re.match(r" (\w+(?:\|\w+)+)", definition[names.end() :]):
            flags.update(f"{names[0]} {choice}" for choice in choices[1].split("|"))
    return sorted(flags)


def command_flags(program):
    overview = help_text(program)
    commands = re.findall(r"^  (\w+)  ", overview.partition("Subcommands:")[2].partition("\n\n")[0], re.M)
    return {
        "gridsplit": flags_in(overview),
        **{f"gridsplit {command}": flags_in(help_text(program, command)) for command in commands},
        "python -m gridsplit.study": flags_in(help_text(sys.executable, "-m", "gridsplit.study")),
    }


def public_attributes(kind):
    return [name for name in dir(kind) if not name.startswith("_")]


def parameters(function):
    """Every keyword that the function takes, and each positional parameter as `position:name` too."""
    names = []
    for position, (name, parameter) in enumerate(inspect.signature(function).parameters.items()):
        if parameter.kind is parameter.VAR_KEYWORD:
            (typed_dict,) = typing.get_args(parameter.annotation)
            names += typed_dict.__annotations__
        else:
            names += [name] if parameter.kind is parameter.KEYWORD_ONLY else [name, f"{position}:{name}"]
    return sorted(names)


def exported():
    return {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (gridsplit, gridsplit.study)
        for name in module.__all__
    }


def function_parameters():
    functions = {name: value for name, value in exported().items() if inspect.isfunction(value)}
    for name, value in exported().items():
        if inspect.isclass(value):
            methods = inspect.getmembers(value, inspect.isfunction)
            functions |= {f"{name}.{key}": method for key, method in methods if key == "__init__" or key[0] != "_"}
    return {name: parameters(function) for name, function in functions.items()}


def nested_record_fields(record, path):
    """The fields of the records inside a result. They go by their path, because their classes are not exported."""
    fields = {}
    for name in public_attributes(type(record)):
        value = getattr(record, name)
        inner = value[0] if isinstance(value, list) and value else value
        if hasattr(inner, "to_dict") and type(inner) not in exported().values():
            fields[f"{path}.{name}"] = public_attributes(type(inner))
            fields |= nested_record_fields(inner, f"{path}.{name}")
    return fields


def record_fields():
    fields = {name: public_attributes(value) for name, value in exported().items() if inspect.isclass(value)}
    grid = gridsplit.read_grid(SAVED / "inputs/case39.m")
    plan = gridsplit.read_plan(SAVED / "plan-every-option.json", grid)
    simulation = gridsplit.simulate(grid, gridsplit.typical_dynamics(grid), until_s=0.1)
    for result in (grid, plan, gridsplit.flow(grid), simulation):
        fields |= nested_record_fields(result, f"gridsplit.{type(result).__name__}")
    return fields


def public_interface(program):
    return {
        "flags": command_flags(program),
        "names": {module.__name__: sorted(module.__all__) for module in (gridsplit, gridsplit.study)},
        "parameters": function_parameters(),
        "fields": record_fields(),
    }


if __name__ == "__main__":
    # One line for each command, function or record.
    print(re.sub(r"\s*\n {3}|\n  (?=\])", " ", json.dumps(public_interface(sys.argv[1]), indent=1)))
