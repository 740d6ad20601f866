from pathlib import Path

import pytest
from quickfix.fixtures import quickfix, quickfix_program

__all__ = ["quickfix", "quickfix_program"]


@pytest.fixture(scope="session")
def shared() -> Path:
    """The specifications and public test data, which are not ours to keep in the repository."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the specifications and reference data in ../shared")
    return folder.resolve()
