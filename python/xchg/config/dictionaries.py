"""A session's `dictionary` files become the statements that they add, and its `echo_tags` become numbers."""

from pathlib import Path

from xchg import _core
from xchg.config.setting import Place, Table, tables, wrong
from xchg.errors import XchgError, did_you_mean
from xchg.textfile import named_path

_Extensions = dict[Path, tuple[str, dict[str, int]]]


def resolve_dictionaries(settings: Table, base: Path) -> None:
    extensions: _Extensions = {}
    for place, session in tables(settings, "session"):
        own_tags = _resolve_files(session, (*place, "dictionary"), base, extensions)
        names = session.get("echo_tags")
        if isinstance(names, list) and any(isinstance(name, str) for name in names):
            tags = _venue_tags(str(settings.get("venue", "standard"))) | own_tags
            session["echo_tags"] = [_tag(name, tags, (*place, "echo_tags")) for name in names]
        if isinstance(names, list):
            _check_in_body(session["echo_tags"], (*place, "echo_tags"))


def _check_in_body(tags: list[object], place: Place) -> None:
    for version in ("FIX.4.4", "FIX.5.0SP2") if tags else ():
        dictionary = _core.Dictionary(version)
        for member in (*dictionary.header(), *dictionary.trailer()):
            if member["tag"] in tags:
                raise wrong(
                    place, f"tag {member['tag']} is of the header or the trailer, which are not echoed."
                )


def _resolve_files(session: Table, place: Place, base: Path, extensions: _Extensions) -> dict[str, int]:
    """Gives the tags that the files name."""
    setting = session.get("dictionary")
    # Statements end with a line break, which no path does: settings that were resolved once stay as they are.
    if not setting or (isinstance(setting, str) and setting.endswith("\n")):
        return {}
    names = setting if isinstance(setting, list) else [setting]
    if not all(isinstance(name, str) for name in names):
        raise wrong(place, "must be the path of a QuickFIX XML file, or a list of such paths")
    from xchg.dictionaries.extension import read_extension

    try:
        paths = [named_path(base, name) for name in names]
        extensions |= {path: read_extension(path) for path in paths if path not in extensions}
    except XchgError as error:
        raise wrong(place, str(error)) from None
    session["dictionary"] = "".join(extensions[path][0] for path in paths) or None
    return {name: tag for path in paths for name, tag in extensions[path][1].items()}


def _venue_tags(venue: str) -> dict[str, int]:
    # The core refuses an unknown venue later, and says it better.
    venue = venue if venue in _core.venues() else "standard"
    versions = {version for port in _core.ports(venue) for version in _core.versions(venue, port)}
    dictionaries = [_core.Dictionary(version, venue) for version in sorted(versions)]
    return {field["name"]: field["tag"] for dictionary in dictionaries for field in dictionary.fields()}


def _tag(name: object, tags: dict[str, int], place: Place) -> object:
    if not isinstance(name, str):
        return name
    if name.isascii() and name.isdigit() and len(name) < 10:
        return int(name)
    if name not in tags:
        raise wrong(place, f"no field is called {name!r}.{did_you_mean(name, tags)}")
    return tags[name]
