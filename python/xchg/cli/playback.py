"""`xchg playback`."""

import asyncio
import os
import signal
import ssl
import sys
from collections.abc import Coroutine
from typing import Annotated, Any

import typer
from typer import Option

from xchg import _core, clock
from xchg.cli import listing, tls_options
from xchg.cli.journal_options import JournalFile, Side, check_side
from xchg.config.server import PORT_MAX, ServerSettings
from xchg.errors import XchgError, did_you_mean
from xchg.gateway.listening import address_of, bind, is_loopback
from xchg.playback.actor import Actor, DepartureError
from xchg.playback.client import Clients
from xchg.playback.pace import Pace, Recorded, Stepped
from xchg.playback.recording import Recording
from xchg.playback.venue import Venue
from xchg.printing.glossary import Glossary
from xchg.printing.selection import build_filter, listed
from xchg.printing.text import counted, printable
from xchg.suite.target import parse_address
from xchg.tls import client_context, server_context

_SERVER = ServerSettings()
_ACCEPTOR_TIMEOUT = "10s"


def command(
    journal: JournalFile,
    port: Annotated[
        int, Option(min=0, max=PORT_MAX, help="To listen on. 0 picks a free one.")
    ] = _SERVER.port,
    host: Annotated[str, Option(help="The address to listen on.")] = _SERVER.host,
    connect: Annotated[
        str | None,
        Option(metavar="HOST:PORT", help="The reverse: play the recorded clients at this acceptor."),
    ] = None,
    sessions: listing.Sessions = None,
    since: listing.Since = None,
    until: listing.Until = None,
    side: Annotated[
        Side | None, Option(help="In an imported journal, whose answers to use. [default: venue]")
    ] = None,
    speed: Annotated[
        float | None,
        Option(help="1 is as recorded, 10 ten times as fast. [default: as fast as the peer goes]"),
    ] = None,
    step: Annotated[bool, Option("--step", help="Wait for Enter before sending each message.")] = False,
    ignore: Annotated[
        list[str] | None, Option(metavar="FIELDS", help="Let these differ too, as Text,Account.")
    ] = None,
    timeout: Annotated[
        str | None,
        Option(metavar="TIME", help="How long to wait for a message. [default: 10s with --connect]"),
    ] = None,
    feed: Annotated[
        str | None, Option(metavar="HOST:PORT", help="With --connect: the feed's address.")
    ] = None,
    target: Annotated[
        str | None, Option(metavar="COMPID", help="With --connect: the acceptor's CompID.")
    ] = None,
    password_env: Annotated[
        str | None, Option(metavar="NAME", help="With --connect: the variable that holds the password.")
    ] = None,
    prefix: Annotated[str, Option(help="With --connect: put this before each ClOrdID, to make it new.")] = "",
    tls: tls_options.Wanted = False,
    tls_ca: tls_options.Ca = None,
    tls_certificate: tls_options.Certificate = None,
    tls_key: tls_options.Key = None,
    tls_client_ca: tls_options.ClientCa = None,
) -> None:
    """Act as the recorded venue towards a live client, or as the recorded clients towards an acceptor.

    The peer may choose new identifiers. Exits with 1, and shows the fields, where it departs from the recording.
    """
    if connect is None and (feed or target or password_env or prefix or tls or tls_ca):
        raise XchgError(
            "--feed, --target, --password-env, --prefix, --tls and --tls-ca go with --connect HOST:PORT."
        )
    if connect is not None and tls_client_ca:
        raise XchgError(
            "--tls-client-ca is for listening. To trust an acceptor's certificate, give --tls-ca."
        )
    pace, header = _pace(speed, step), _core.Reader(journal).header
    side = side or (Side.VENUE if header["imported"] else Side.XCHG)
    check_side(journal, header, side)
    glossary, wanted = Glossary(header["config"]["venue"]), listed(sessions or [])
    ignored = frozenset(map(glossary.tag_named, listed(ignore or [])))
    recording = Recording(
        journal, side.value, build_filter(glossary, sessions=wanted, since=since, until=until)
    )
    _check_sessions(recording, wanted)
    timeout = timeout or (connect and _ACCEPTOR_TIMEOUT)
    timeout_s = clock.duration_s(timeout) if timeout else None
    actor = Actor(recording, connect is not None, pace, ignored, timeout_s, prefix)
    if connect is None:
        context = server_context(tls_certificate, tls_key, tls_client_ca)
        is_whole = _be_venue(actor, host, port, context, awaits_all=bool(wanted))
    else:
        clients = Clients(
            actor,
            parse_address(connect),
            parse_address(feed) if feed else None,
            _password(password_env),
            target,
            client_context(tls, tls_ca, tls_certificate, tls_key),
        )
        is_whole = _run(clients.play())
    verdict = "Played to the end" if is_whole else "Stopped before the end"
    print(
        f"{verdict}: {counted(actor.sent, 'message')} sent, {actor.matched:,} as recorded.", file=sys.stderr
    )
    if not is_whole:
        raise typer.Exit(1)


def _pace(speed: float | None, step: bool) -> Pace:
    if speed is None:
        return Stepped() if step else Pace()
    if step or not speed > 0:
        raise XchgError("--speed must be above 0, and cannot go with --step.")
    return Recorded(speed)


def _check_sessions(recording: Recording, wanted: list[str]) -> None:
    if missing := [name for name in wanted if name not in recording.sessions]:
        known = Recording(recording.journal, recording.speaker, {}).sessions
        hint = " Widen --since and --until." if missing[0] in known else did_you_mean(missing[0], known)
        raise XchgError(
            printable(f'{recording.journal}: has nothing to play for a client "{missing[0]}".{hint}')
        )
    if not recording.sessions:
        raise XchgError(f"{recording.journal}: has no message to play.")


def _password(variable: str | None) -> str | None:
    if variable and not os.environ.get(variable):
        raise XchgError(f"The environment variable {variable} is not set.")
    return os.environ[variable] if variable else None


def _be_venue(actor: Actor, host: str, port: int, tls: ssl.SSLContext | None, *, awaits_all: bool) -> bool:
    venue = Venue(actor, awaits_all=awaits_all)
    with bind(host, port) as listener:
        if not (is_loopback(listener) or (tls and tls.verify_mode == ssl.CERT_REQUIRED)):
            warning = (
                f"Warning: anyone who can reach {address_of(listener)} can log on and be sent the recording."
            )
            print(warning, file=sys.stderr)
        has_ended = _run(venue.serve(listener, tls))
    if absent := [name for name in actor.recording.sessions if name not in venue.links]:
        print(printable(f"Not played, as no client logged on: {', '.join(absent)}."), file=sys.stderr)
    return has_ended or bool(venue.links and not venue.unfinished and not (absent and awaits_all))


def _run(playing: Coroutine[Any, Any, None]) -> bool:
    """False if a signal ended it."""

    async def until_signalled() -> bool:
        task = asyncio.create_task(playing)
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, task.cancel)
        await asyncio.wait([task])
        return not task.cancelled() and task.result() is None

    try:
        return asyncio.run(until_signalled())
    except DepartureError as departure:
        print(departure)
        raise typer.Exit(1) from None
