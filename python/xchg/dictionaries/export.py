"""Writing a venue's dictionaries into a folder."""

from pathlib import Path

from xchg import _core
from xchg.errors import XchgError, did_you_mean
from xchg.files import write_text


def dictionary_files(venue: str, *, version: str | None = None, pages: bool = False) -> dict[str, str]:
    """The text of each file by name: QuickFIX XML for each version, and with `pages` a reference page too.

    A further port's file is named after the port, as in `FIX42-feed.xml`, if it differs from the first port's.
    """
    venues = _core.venues()
    if venue not in venues:
        raise XchgError(f'There is no venue called "{venue}".{did_you_mean(venue, venues)}')
    wanted = version and _core.Dictionary(version, venue).version
    files: dict[str, str] = {}
    for port in _core.ports(venue):
        # In this order, the transport file that versions share is the newest one's.
        chosen = [name for name in sorted(_core.versions(venue, port)) if wanted in (None, name)]
        of_port = {name: text for one in chosen for name, text in _files(venue, port, one, pages).items()}
        for name, text in of_port.items():
            if files.setdefault(name, text) != text:
                files[name.replace(".", f"-{port}.")] = text
    return files


def _files(venue: str, port: str, version: str, pages: bool) -> dict[str, str]:
    dictionary = _core.Dictionary(version, venue, port)
    files = dict(dictionary.quickfix_files())
    if pages:
        files[f"{version.replace('.', '')}.md"] = dictionary.reference_page(f"The {venue} venue in {version}")
    return files


def write_files(files: dict[str, str], folder: Path) -> list[Path]:
    if folder.exists() and not folder.is_dir():
        raise XchgError(f"{folder}: is a file, and the dictionaries need a folder.")
    for name, text in files.items():
        write_text(folder / name, text)
    return [folder / name for name in files]
