"""A `[[session]]` that cannot work is refused at its line."""

import pytest
from xchg import config
from xchg.errors import XchgError


@pytest.mark.parametrize(
    ("lines", "error"),
    [
        ('start_time = "08:00"', "line 3.*needs an end_time"),
        ('start_time = "8 am"\nend_time = "17:00"', "line 3.*not a time of day"),
        ("heartbeat_interval_min_s = 9\nheartbeat_interval_max_s = 8", "line 3.*above"),
        ('port = "feed"', "line 3.*no feed port"),
        ('[[session]]\ncomp_id = "A"', "line 4.*already a session"),
        ('[[session]]\ncomp_id = ""', "line 4.*at least one character"),
        ("[limits]\nresend_batch_max = 0", "line 4.*at least 1"),
        ("[limits]\nlogon_timeout_s = 0", "line 4.*at least 1"),
        ("[limits]\nconnections_max = 0", "line 4.*at least 1"),
    ],
)
def test_a_mistake_names_its_line(lines: str, error: str) -> None:
    with pytest.raises(XchgError, match=error):
        config.loads(f'[[session]]\ncomp_id = "A"\n{lines}\n', name="xchg.toml")
