"""Scenarios: conversations with an exchange, written as text (docs/scenarios.md).

`lines` turns files into logical lines, `setup` and `steps` read those, and `script` holds the result and plays it on
any `Network`. Every line is read before the first is played, so a mistake in writing never looks like a failed test.
"""

from xchg.scenario.script import Scenario

__all__ = ["Scenario"]
