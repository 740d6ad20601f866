"""Opening a port, with TLS if the settings ask for it."""

import ipaddress
import socket
import ssl

from xchg.config import ServerSettings
from xchg.errors import XchgError

_BACKLOG = 4096


def bind(host: str, port: int, *, options: str = "--host or --port") -> socket.socket:
    """One listening socket, so that port 0 means one port even for a name with several addresses."""
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        return socket.create_server(address, family=family, backlog=_BACKLOG)
    except (OSError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise XchgError(f"Cannot listen on {host}:{port}: {cause}. Choose another with {options}.") from None


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def is_loopback(listener: socket.socket) -> bool:
    return ipaddress.ip_address(listener.getsockname()[0]).is_loopback


def tls_context(settings: ServerSettings) -> ssl.SSLContext | None:
    if settings.tls_certificate is None:
        if settings.tls_key or settings.tls_client_ca:
            raise XchgError("TLS needs the exchange's own certificate: give tls_certificate too.")
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    files = [settings.tls_certificate, settings.tls_key]
    try:
        # An empty password makes an encrypted key an error, where OpenSSL would wait at a prompt.
        context.load_cert_chain(settings.tls_certificate, settings.tls_key, password="")
        if settings.tls_client_ca:
            files = [settings.tls_client_ca]
            context.load_verify_locations(settings.tls_client_ca)
            context.verify_mode = ssl.CERT_REQUIRED
    except OSError as error:
        cause = (
            "it needs certificates and their unencrypted key, in PEM"
            if isinstance(error, ssl.SSLError)
            else error.strerror
        )
        raise XchgError(
            f"{' and '.join(str(file) for file in files if file)}: cannot be used for TLS: {cause}."
        ) from None
    return context
