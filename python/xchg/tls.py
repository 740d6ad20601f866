"""TLS for either end of a FIX connection, from PEM files, and its failures in plain words."""

import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from xchg.errors import XchgError

# By OpenSSL's name for the reason. The rest say enough as they are.
_CAUSES = {
    "WRONG_VERSION_NUMBER": "the other side does not speak TLS",
    "PEER_DID_NOT_RETURN_A_CERTIFICATE": "the client has no certificate, and one is required",
    "TLSV1_ALERT_UNKNOWN_CA": "the other side does not trust our certificate",
}


def server_context(
    certificate: Path | None, key: Path | None, client_ca: Path | None
) -> ssl.SSLContext | None:
    """None if none of the files is given."""
    if certificate is None:
        if key or client_ca:
            raise XchgError("TLS needs the exchange's own certificate: give --tls-certificate too.")
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    _present(context, certificate, key)
    if client_ca:
        with _reading("certificates", client_ca):
            context.load_verify_locations(client_ca)
        context.verify_mode = ssl.CERT_REQUIRED
    return context


def client_context(
    is_wanted: bool, authority: Path | None, certificate: Path | None, key: Path | None
) -> ssl.SSLContext | None:
    """Trusts the certificates in `authority`, or else those that the system does. Any of the files implies TLS."""
    if key and not certificate:
        raise XchgError("--tls-key needs the certificate that it belongs to: give --tls-certificate too.")
    if not (is_wanted or authority or certificate):
        return None
    with _reading("certificates", authority):
        context = ssl.create_default_context(cafile=authority)
    if certificate:
        _present(context, certificate, key)
    return context


def cause_of(error: ssl.SSLError) -> str:
    reason = error.reason or "TLS failed"
    detail = f": {error.verify_message}" if isinstance(error, ssl.SSLCertVerificationError) else ""
    return _CAUSES.get(reason, reason.lower().replace("_", " ") + detail).removesuffix(".")


def _present(context: ssl.SSLContext, certificate: Path, key: Path | None) -> None:
    with _reading("certificates and their unencrypted key", certificate, key):
        # An empty password makes an encrypted key an error, where OpenSSL would wait at a prompt.
        context.load_cert_chain(certificate, key, password="")


@contextmanager
def _reading(contents: str, *files: Path | None) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        names = " and ".join(str(file) for file in files if file)
        cause = error.strerror
        if isinstance(error, ssl.SSLError):
            is_mismatch = error.reason == "KEY_VALUES_MISMATCH"
            cause = (
                "the key is not that of the certificate" if is_mismatch else f"it needs {contents}, in PEM"
            )
        raise XchgError(f"{names}: cannot be used for TLS: {cause}.") from None
