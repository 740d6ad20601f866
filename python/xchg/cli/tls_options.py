"""The options of the commands that speak TLS."""

from pathlib import Path
from typing import Annotated

from typer import Option

Certificate = Annotated[Path | None, Option(help="Speak TLS, with this PEM certificate as our own.")]
Key = Annotated[Path | None, Option(help="Its key, if that is in a file of its own.")]
ClientCa = Annotated[Path | None, Option(help="Require client certificates signed by this CA.")]
Wanted = Annotated[bool, Option("--tls", help="With --connect: speak TLS.")]
Ca = Annotated[Path | None, Option(help="With --connect: speak TLS, trusting these PEM certificates.")]
