"""Passwords and TLS."""

import os
import shutil
import ssl
import subprocess

import pytest
from serving import frame, logon, read_until

PASSWORD = "correct-horse"
LOGGED_ON = b"\x01108=30\x01"


@pytest.fixture
def protected(serve, tmp_path):
    (tmp_path / "xchg.toml").write_text('[[session]]\ncomp_id = "BUYER"\npassword_env = "BUYER_PASSWORD"\n')
    return serve("xchg.toml", env=os.environ | {"BUYER_PASSWORD": PASSWORD})


def answer_to(server, data):
    with server.connect() as client:
        client.sendall(data)
        client.shutdown(1)
        return read_until(client, None)


def test_a_failed_logon_changes_nothing_in_the_real_session(protected):
    for wrong in ("", "554=wrong", f"554={PASSWORD}x", "554=*************|141=Y"):
        assert LOGGED_ON not in answer_to(protected, logon("BUYER", wrong))
    answer = answer_to(protected, logon("BUYER", f"554={PASSWORD}"))
    assert LOGGED_ON in answer and b"\x0134=1\x01" in answer


def test_a_password_reaches_no_journal_and_no_notice(protected, cli):
    good = logon("BUYER", f"554={PASSWORD}")
    for attempt in (
        good[:-4] + b"999\x01",
        good.replace(b"\x01", b"|"),
        good.replace(b"9=", b"9=1", 1),
        good[:-8],
        good.replace(b"\x01554=", b"554="),
        logon("BUYER", f"554:{PASSWORD}"),
        logon("BUYER", f"553={PASSWORD}|554=swapped"),
        logon("STRANGER", "554=anothers-secret|925=anothers-secret"),
        logon("STRANGER", "554=anothers-secret").replace(b"\x01", b"^"),
        logon("BUYER", f"95={len(PASSWORD)}|96={PASSWORD}") + frame("BUYER", 2, "35=BE|925=anothers-secret"),
    ):
        assert PASSWORD.encode() not in answer_to(protected, attempt)
    protected.stop()
    for secret in (PASSWORD, "anothers-secret", "swapped"):
        assert secret.encode() not in protected.journal.read_bytes()
        assert secret not in protected.errors
    cli("replay", "day.xj")


def test_a_protected_journal_is_not_resumed_without_its_passwords(protected, cli):
    protected.stop()
    assert "BUYER has a password" in cli("serve", "--port=0", "--journal=day.xj", status=2).stderr


@pytest.fixture
def certificate(tmp_path):
    """Makes a self-signed certificate, and gives the name of a file that holds it and its key."""
    if not shutil.which("openssl"):
        pytest.skip("needs the openssl command")

    def make(name):
        key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout - -days 2"
        subject = f"-subj /CN={name} -addext subjectAltName=DNS:{name}"
        pem = subprocess.run(
            f"openssl req -x509 {key} {subject}".split(), capture_output=True, check=True
        ).stdout
        (tmp_path / f"{name}.pem").write_bytes(pem)
        return tmp_path / f"{name}.pem"

    return make


def test_tls_with_client_certificates(serve, certificate):
    ours, theirs, strangers = certificate("exchange"), certificate("buyer"), certificate("stranger")
    server = serve(f"--tls-certificate={ours}", f"--tls-client-ca={theirs}")

    def log_on(identity):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.load_verify_locations(ours)
        if identity:
            context.load_cert_chain(identity)
        with context.wrap_socket(server.connect(), server_hostname="exchange") as client:
            client.sendall(logon("BUYER"))
            read_until(client, LOGGED_ON)

    for identity in (None, strangers):
        with pytest.raises((OSError, AssertionError)):
            log_on(identity)
    log_on(theirs)
    assert server.stop() == 0
    assert "Traceback" not in server.errors


def test_a_file_that_is_no_certificate_is_named(cli, tmp_path):
    (tmp_path / "notes.txt").write_text("hello")
    refusal = cli("serve", "--port=0", "--tls-certificate=notes.txt", status=2).stderr
    assert refusal.startswith("notes.txt: cannot be used for TLS")
