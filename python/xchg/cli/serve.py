"""`xchg serve`."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from xchg import config as configs
from xchg.cli import tls_options
from xchg.config.server import PORT_MAX
from xchg.console.launch import console_for
from xchg.errors import XchgError
from xchg.gateway.server import serve
from xchg.suite.discovery import JOURNAL_SUFFIX


class Clock(StrEnum):
    WALL = "wall"
    MANUAL = "manual"


def command(
    config: Annotated[
        Path | None, Argument(metavar="CONFIG", help="A configuration. With none, the exchange is open.")
    ] = None,
    venue: Annotated[str | None, Option(help="The venue to behave as. [default: standard]")] = None,
    host: Annotated[str | None, Option(help="The address to listen on. [default: 127.0.0.1]")] = None,
    port: Annotated[
        int | None, Option(min=0, max=PORT_MAX, help="0 picks a free one. [default: 9878]")
    ] = None,
    feed_port: Annotated[
        int | None, Option(min=0, max=PORT_MAX, help="For a venue with a feed. [default: the next port]")
    ] = None,
    journal: Annotated[Path | None, Option(help="The journal to write or resume. [default: xchg.xj]")] = None,
    clock: Annotated[
        Clock | None, Option(help="A manual clock moves only by ctl advance. [default: wall]")
    ] = None,
    start: Annotated[
        str | None, Option(help="Where a new manual clock starts, as 2026-03-02T09:30:00Z.")
    ] = None,
    traders: Annotated[
        str | None, Option(metavar="PRESET", help="Add simulated traders: calm, volatile, thin or one-way.")
    ] = None,
    seed: Annotated[int | None, Option(min=0, help="Where their chance comes from. [default: 0]")] = None,
    fsync: Annotated[
        bool, Option("--fsync", help="Make acknowledged orders survive a loss of power too.")
    ] = False,
    tls_certificate: tls_options.Certificate = None,
    tls_key: tls_options.Key = None,
    tls_client_ca: tls_options.ClientCa = None,
    console: Annotated[bool, Option("--console", help="Serve the console and the HTTP API too.")] = False,
    console_host: Annotated[str | None, Option(help="Their address. [default: 127.0.0.1]")] = None,
    console_port: Annotated[
        int | None, Option(min=0, max=PORT_MAX, help="Their port. [default: 9880]")
    ] = None,
    console_name: Annotated[str | None, Option(help="Another host name for them to answer to.")] = None,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Do not show logons and rejects.")] = False,
) -> None:
    """Run the exchange, resuming its journal if there is one.

    Options override the configuration.
    """
    if config and config.suffix == JOURNAL_SUFFIX:
        raise XchgError(f"{config}: is a journal, not a configuration. Serve it with --journal {config}")
    if config is None and Path("xchg.toml").is_file():
        print("Warning: xchg.toml is here, and is not read. To use it: xchg serve xchg.toml", file=sys.stderr)
    given: dict[str, Any] = {"venue": venue, "seed": seed, "traders": traders and {"preset": traders.lower()}}
    given = {key: value for key, value in given.items() if value is not None}
    configuration = configs.resolve(given) if config is None else configs.load(config, **given)
    asked = {key: value for key, value in configuration.settings.items() if config or key in given}
    options: dict[str, Any] = {
        "host": host,
        "port": port,
        "feed_port": feed_port,
        "journal": journal,
        "clock": clock,
        "start": start,
        "fsync": fsync or None,
        "tls_certificate": tls_certificate,
        "tls_key": tls_key,
        "tls_client_ca": tls_client_ca,
        "console": console or None,
        "console_host": console_host,
        "console_port": console_port,
        "console_name": console_name,
    }
    settings = configuration.server._replace(
        **{key: value for key, value in options.items() if value is not None}
    )
    with console_for(settings) as companions:
        serve(configuration, settings, asked=asked, companions=companions, quiet=quiet)
