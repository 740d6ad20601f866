"""Printing a figure with its spread, and whether it meets its goal."""

import os
from statistics import median

ROUNDS = int(os.environ.get("ROUNDS", "5"))


def side_by_side(*measures, rounds=ROUNDS):
    """Takes each measure in turn, round after round, so that all meet the same noise. Gives a list for each."""
    return list(zip(*([measure() for measure in measures] for _ in range(rounds)), strict=True))


def show(label, values, unit="", *, at_least=None, at_most=None):
    """The median of the rounds, with the least and the greatest."""
    middle = median(values)
    spread = f"({_number(min(values))} to {_number(max(values))})" if len(values) > 1 else ""
    verdict = ""
    if at_least is not None:
        verdict = f"goal {_number(at_least)} or more: {'met' if middle >= at_least else 'SHORT'}"
    if at_most is not None:
        verdict = f"goal {_number(at_most)} or less: {'met' if middle <= at_most else 'SHORT'}"
    print(f"  {label:<58} {_number(middle):>10} {unit:<9} {spread:<26} {verdict}".rstrip(), flush=True)


def show_ratio(label, numerators, denominators, **goal):
    show(
        label, [ours / theirs for ours, theirs in zip(numerators, denominators, strict=True)], "times", **goal
    )


def _number(value):
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
