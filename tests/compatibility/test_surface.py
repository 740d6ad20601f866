"""What a release let a program name, every later release does."""

from compatibility.surface import REFERENCE, RELEASED, reference, surface

UPDATE = "run: python tests/compatibility/surface.py"


def test_no_released_name_flag_verb_setting_or_route_has_gone():
    assert set(RELEASED.read_text().splitlines()) - surface() == set()


def test_whatever_is_new_is_recorded():
    assert surface() - set(RELEASED.read_text().splitlines()) == set(), UPDATE


def test_the_command_reference_is_current():
    assert REFERENCE.read_text() == reference(), UPDATE
