"""Logs that came through grep or a log search."""

from pathlib import Path

from xchg.logs.dressing import undressed

LOG = Path(__file__).parents[2] / "examples" / "gateway.log"
COLOURED = "\x1b[01;31m\x1b[KACME\x1b[m\x1b[K"


def test_the_colour_of_a_match_is_no_part_of_a_field(run):
    Path("found.log").write_text(LOG.read_text().replace("ACME", COLOURED))
    assert run("decode", "found.log", "--format", "fix").out == run("decode", LOG, "--format", "fix").out


def test_colour_and_escaped_equals_signs_go_wherever_a_block_ends():
    data = f"55\\u003d{COLOURED}|58=\x1b[1m|\x1b".encode()
    for cut in range(len(data)):
        assert b"".join(undressed([data[:cut], data[cut:]])) == b"55=ACME|58=\x1b[1m|\x1b"


def test_a_log_with_the_newest_line_first_is_remarked_on(run):
    Path("found.log").write_text("\n".join(reversed(LOG.read_text().splitlines())))
    assert "newest to oldest" in run("import", "found.log", "-o", "day.xj").err
    assert "newest to oldest" not in run("decode", LOG).err
