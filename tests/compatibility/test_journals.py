"""The journals in journals/ open, whole, and replay on any machine."""

import os
from pathlib import Path

import pytest
from xchg import _core

FOLDER = Path(__file__).parents[2] / "journals"
JOURNALS = sorted(FOLDER.glob("*.xj"))


def test_there_is_one_for_each_venue():
    assert {_core.Reader(path).header["config"]["venue"] for path in JOURNALS} == set(_core.venues())


@pytest.mark.parametrize(
    ("zone", "locale", "hash_seed"),
    [
        ("Pacific/Kiritimati", "C", "0"),
        ("America/St_Johns", "C.UTF-8", "1"),
        ("Asia/Kathmandu", "tr_TR.UTF-8", "42"),
    ],
)
def test_neither_time_zone_locale_nor_hash_seed_changes_a_byte(cli, zone, locale, hash_seed):
    environment = os.environ | {"TZ": zone, "LC_ALL": locale, "PYTHONHASHSEED": hash_seed}
    assert cli("replay", *JOURNALS, env=environment).stderr.count("all identical") == len(JOURNALS)
    # Each scenario writes its journal afresh, and it must be the stored one.
    cli("test", *FOLDER.glob("*.scenario"), env=environment)
