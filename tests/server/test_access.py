"""Passwords, TLS, and listening beyond loopback."""

import os
import shutil
import ssl
import subprocess
import sys

import pytest
import xchg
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
        logon("BUYER", f"58={PASSWORD}"),
        frame("BUYER", 1, f"35=A|98=0|108=30554={PASSWORD}"),
        frame("BUYER", 1, f"35=A|98=0|108=30554=anothers-secret|554={PASSWORD}"),
        logon("BUYER", "95=1596=anothers-secret"),
        logon("BUYER", "0554=anothers-secret"),
        logon("BUYER", "95=1596=anothers-secret")[:-4] + b"999\x01",
        frame("BUYER", 1, f"35=A98=0|108=30|95={len(PASSWORD)}|96={PASSWORD}"),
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
    assert LOGGED_ON not in answer_to(server, logon("BUYER"))
    log_on(theirs)
    assert server.stop() == 0
    for cause in ("has no certificate", "certificate verify failed", "does not speak TLS"):
        assert cause in server.errors
    assert "Traceback" not in server.errors


def test_a_file_that_is_no_certificate_is_named(cli, tmp_path):
    (tmp_path / "notes.txt").write_text("hello")
    refusal = cli("serve", "--port=0", "--tls-certificate=notes.txt", status=2).stderr
    assert refusal.startswith("notes.txt: cannot be used for TLS")


def test_a_key_that_is_another_certificates_is_named(cli, certificate):
    files = f"--tls-certificate={certificate('exchange')}", f"--tls-key={certificate('stranger')}"
    assert "the key is not that of the certificate" in cli("serve", "--port=0", *files, status=2).stderr


def test_connections_in_the_tls_handshake_are_limited(serve, certificate, tmp_path):
    (tmp_path / "xchg.toml").write_text("[limits]\nconnections_max = 2\nlogon_timeout_s = 1000\n")
    server = serve("xchg.toml", f"--tls-certificate={certificate('exchange')}")
    with server.connect(), server.connect(), server.connect() as extra:
        assert read_until(extra, None) == b""
        assert server.stop() == 0
    assert "2 are in the TLS handshake already" in server.errors


def test_tls_needs_no_client_certificate_unless_it_asks(serve, certificate):
    ours = certificate("exchange")
    server = serve(f"--tls-certificate={ours}")
    context = ssl.create_default_context(cafile=ours)
    with (
        server.connect() as silent,
        context.wrap_socket(server.connect(), server_hostname="exchange") as client,
    ):
        client.sendall(logon("BUYER"))
        read_until(client, LOGGED_ON)
        flood = [frame("BUYER", n, f"35=0|112={'x' * 50_000}") for n in range(2, 100)]
        client.sendall(b"".join([*flood, frame("BUYER", 100, "35=1|112=last")]))
        read_until(client, b"112=last")
        server.process.terminate()
        read_until(client, b"\x0135=5\x01")
        client.sendall(frame("BUYER", 101, "35=5"))
        assert read_until(silent, None) == b""
    assert server.wait() == 0
    assert "Traceback" not in server.errors


def test_a_suite_can_present_a_client_certificate(serve, certificate, cli, tmp_path):
    ours, theirs = certificate("exchange"), certificate("buyer")
    server = serve(f"--tls-certificate={ours}", f"--tls-client-ca={theirs}")
    (tmp_path / "a.scenario").write_text("BUYER logon\n")
    cli("test", "a.scenario", f"--connect={server.port}", f"--tls-ca={ours}", f"--tls-certificate={theirs}")


@pytest.mark.parametrize(
    ("arguments", "warns"),
    [
        ("serve --host=0.0.0.0", True),
        ("serve --host=0.0.0.0 named.toml", True),
        ("serve --host=0.0.0.0 protected.toml", False),
        ("serve", False),
        ("playback --host=0.0.0.0 day.xj", True),
    ],
)
def test_being_open_beyond_loopback_is_warned_of(tmp_path, arguments, warns):
    isolated = ["unshare", "--user", "--map-root-user", "--net"] if os.geteuid() else ["unshare", "--net"]
    if not shutil.which("unshare") or subprocess.run([*isolated, "true"], capture_output=True).returncode:
        pytest.skip("needs a network namespace, so that nobody can in fact reach the port")
    (tmp_path / "named.toml").write_text('[[session]]\ncomp_id = "BUYER"\n')
    (tmp_path / "protected.toml").write_text('[[session]]\ncomp_id = "BUYER"\npassword = "secret"\n')
    xchg.Scenario.parse("BUYER logon").run().save(tmp_path / "day.xj")
    command = [*isolated, sys.executable, "-m", "xchg", *arguments.split(), "--port=0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=tmp_path, text=True, **pipes) as process:
        first_line = process.stdout.readline()
        process.terminate()
        assert first_line.startswith("listening on ")
        assert ("Warning: anyone who can reach 0.0.0.0:" in process.stderr.read()) == warns
