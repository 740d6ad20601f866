"""`xchg test`, from its words to its exit status."""

import shlex
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest
import xchg
from xchg.cli import main

PASSING = "A logon\nA > D|11=@id(a1)|55=X|54=1|38=5|40=2|44=10\nA < 8|150=0|11=@id(a1)\n"
FAILING = PASSING.replace("150=0", "150=F")


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Writes scenarios and runs the command line, in this process so that dictionaries are built once."""
    monkeypatch.chdir(tmp_path)

    def run(*words, **files):
        for name, text in files.items():
            (tmp_path / f"{name}.scenario").write_text(text)
        monkeypatch.setattr(sys, "argv", ["xchg", *map(str, words)])
        with pytest.raises(SystemExit) as exit:
            main()
        return subprocess.CompletedProcess(words, exit.value.code, *capfd.readouterr())

    return run


def test_scenarios_and_journals_in_a_folder_pass(run, tmp_path):
    (tmp_path / "deeper").mkdir()
    xchg.Scenario.parse(PASSING).run().save(tmp_path / "deeper/day.xj")
    result = run("test", ".", "good.scenario", good=PASSING)
    assert (result.returncode, result.stdout) == (0, "")
    assert result.stderr.startswith("2 passed")


def test_a_failure_exits_1_and_keeps_a_journal_that_the_printed_command_opens(run):
    result = run("test", ".", "--keep", "kept here", bad=FAILING, good=PASSING)
    assert result.returncode == 1
    assert "bad.scenario, line 3" in result.stdout
    command = shlex.split(result.stdout.partition("The journal is kept: xchg ")[2])
    assert "|11=a1|" in run(*command, "--format", "fix").stdout


def test_a_mistake_exits_2_and_junit_has_every_outcome(run, tmp_path):
    hostile = FAILING.replace("55=X", '55="<&\\x00\\xff"')
    result = run("test", ".", "--junit", "out/a.xml", "--keep", ".k", a=PASSING, b=hostile, c="A lgon")
    assert result.returncode == 2
    assert "c.scenario, line 1" in result.stderr
    suite = ElementTree.parse(tmp_path / "out/a.xml").find("testsuite")
    assert [suite.get(count) for count in ("tests", "failures", "errors")] == ["3", "1", "1"]
    assert [[child.tag for child in case] for case in suite] == [[], ["failure"], ["error"]]


@pytest.mark.parametrize(("path", "cause"), [(".", "holds no .scenario"), ("gone", "no such file")])
def test_finding_no_test_is_an_error(run, path, cause):
    result = run("test", path)
    assert result.returncode == 2
    assert cause in result.stderr


def test_a_golden_catches_what_the_scenario_does_not_check(run):
    assert run("test", ".", "--update", a=PASSING).returncode == 0
    assert run("test", ".").stderr.startswith("1 passed")
    changed = run("test", ".", "--keep", ".k", a=PASSING.replace("38=5", "38=6"))
    assert changed.returncode == 1
    assert "✗ OrderQty (38) 5 6" in " ".join(changed.stdout.split())


def test_one_suite_runs_again_and_again_over_tcp(run):
    config = {"session": [{"comp_id": "REAL", "password": "secret"}]}
    with xchg.ServedExchange(config=config, clock="wall") as served:
        over_tcp = (
            "--connect",
            f"{served.host}:{served.port}",
            "--logon",
            "A:49=REAL",
            "--logon",
            "554=secret",
        )
        halting = PASSING + "halt X\nbook X asks none\n"
        result = run("test", ".", *over_tcp, a=PASSING, b=PASSING, c=halting, d=PASSING + "advance 1h")
        assert (result.returncode, result.stderr.split(" in ")[0]) == (0, "2 passed, 2 skipped")
        assert run("test", "e.scenario", *over_tcp, e=FAILING).returncode == 1
        assert run("test", "c.scenario", *over_tcp, "--journal", served.journal_path).returncode == 0
    refused = run("test", "a.scenario", *over_tcp)
    assert refused.returncode == 2
    assert "Cannot connect" in refused.stderr


def test_a_suite_runs_over_tls_only_if_the_certificate_is_trusted(run, tmp_path):
    if not shutil.which("openssl"):
        pytest.skip("needs openssl to make a certificate")
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out ca.pem"
    names = "-subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(["openssl", *request.split(), *names.split()], check=True, capture_output=True)
    serve = "-m xchg serve --port 0 --quiet --tls-certificate ca.pem --tls-key key.pem"
    with subprocess.Popen([sys.executable, *serve.split()], stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().split()[-1]
            assert (
                run("test", "a.scenario", "--connect", address, "--tls-ca", "ca.pem", a=PASSING).returncode
                == 0
            )
            assert (
                "certificate verify failed" in run("test", "a.scenario", "--connect", address, "--tls").stderr
            )
        finally:
            server.terminate()
