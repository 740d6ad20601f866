"""All that users' programs can name, one thing a line.

`python tests/compatibility/surface.py` adds what is new to released.txt, and rewrites the reference in docs/cli.md.
It never takes a line away.
"""

import inspect
import re
import tempfile
from enum import Enum
from pathlib import Path

import typer
import xchg
from xchg import cli, config, verbs
from xchg.console.launch import open_door
from xchg.console.server import application

RELEASED = Path(__file__).with_name("released.txt")
REFERENCE = Path(__file__).parents[2] / "docs/cli.md"
_GENERATED_FROM = "## Commands\n"


def commands():
    return typer.main.get_command(cli.application(list(cli.COMMANDS))).commands


def _parameters(name, function):
    """A parameter that can be given by position is held to its place as well as its name."""
    yield name
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        position = "" if parameter.kind is parameter.KEYWORD_ONLY else f" at {place}"
        if parameter.name != "self":
            yield f"{name}({parameter.name}){position}"


def _python_names():
    """The names in `__all__`, with those of their members that the manual gives."""
    documented = set(re.findall(r"`\.?([a-z]\w*)", REFERENCE.with_name("python.md").read_text()))
    for name in xchg.__all__:
        thing = getattr(xchg, name)
        if not inspect.isclass(thing):
            yield from _parameters(name, thing)
            continue
        yield from _parameters(name, thing.__init__) if inspect.isfunction(thing.__init__) else [name]
        for owner in (owner for owner in thing.__mro__ if owner.__module__.startswith("xchg")):
            for member in (member for member in vars(owner) if member in documented):
                value = getattr(thing, member)
                is_ours = inspect.isfunction(value) or inspect.ismethod(value)
                yield from _parameters(f"{name}.{member}", value) if is_ours else [f"{name}.{member}"]


def _setting_names(table, prefix=""):
    for key, value in table.items():
        yield prefix + key
        for inner in value if isinstance(value, list) else [value]:
            if isinstance(inner, dict):
                yield from _setting_names(inner, f"{prefix}{key}.")


def _routes():
    door = open_door("127.0.0.1", 0, None)
    with tempfile.TemporaryDirectory() as folder, door.listener:
        app = application(xchg.Exchange().save(Path(folder, "day.xj")), door)
        return {f"route {route.method} {route.resource.canonical}" for route in app.router.routes()}


def surface():
    lines = {f"python {name}" for name in _python_names()}
    for name, command in commands().items():
        options = (
            option for parameter in command.params for option in parameter.opts if option.startswith("-")
        )
        lines |= {f"command {name}", *(f"command {name} {option}" for option in options)}
    for verb in verbs.VERBS.values():
        lines |= {f"verb {verb.name}", *(f"verb {verb.name} {one.name}" for one in verb.parameters)}
    sample = {"session": [{"comp_id": "A"}], "instrument": [{"symbol": "A"}], "traders": {}}
    lines |= {f"setting {name}" for name in _setting_names(config.resolve(sample).settings)}
    lines |= {f"setting server.{name}" for name in config.ServerSettings._fields}
    return lines | _routes()


def _cell(text):
    return " ".join(text.split()).replace("|", r"\|")


def reference():
    """docs/cli.md, with all from its list of commands on made afresh from the commands themselves."""
    lines = [REFERENCE.read_text().partition(_GENERATED_FROM)[0] + _GENERATED_FROM]
    for name, command in commands().items():
        arguments = [one for one in command.params if not one.opts[0].startswith("-")]
        usage = (_usage(one) for one in arguments)
        lines += [f"### {' '.join(['xchg', name, *usage])}\n", command.help.partition("\b")[0].strip() + "\n"]
        rows = [
            f"| `{_usage(one) if one in arguments else ', '.join(one.opts)}` | {_cell(_meaning(one))} |"
            for one in command.params
            if one not in arguments or one.help
        ]
        if rows:
            lines += ["| takes | meaning |\n| --- | --- |\n" + "\n".join(rows) + "\n"]
    lines += ["## Verbs\n", "The same words serve `xchg ctl`, scenarios, `Exchange.ctl` and HTTP.\n"]
    rows = (f"| `{_cell(verb.usage)}` | {_cell(verb.summary)} |" for verb in verbs.VERBS.values())
    return "\n".join([*lines, "| verb | does |", "| --- | --- |", *rows]) + "\n"


def _usage(argument):
    name = argument.metavar + "..." * (argument.nargs == -1)
    return name if argument.required else f"[{name}]"


def _meaning(parameter):
    names = (
        [f"`{choice.value}`" for choice in type(parameter.default)]
        if isinstance(parameter.default, Enum)
        else []
    )
    listed = f"One of {', '.join(names)}." if names else ""
    return f"{parameter.help or ''} {listed}"


if __name__ == "__main__":
    released = set(RELEASED.read_text().splitlines()) if RELEASED.exists() else set()
    RELEASED.write_text("".join(f"{line}\n" for line in sorted(released | surface())))
    REFERENCE.write_text(reference())
