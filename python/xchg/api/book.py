"""A book as the market shows it."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple


class Level(NamedTuple):
    price: Decimal
    quantity: Decimal
    orders: int


class Book(NamedTuple):
    """The visible quantity at each price, best first."""

    symbol: str
    phase: str
    bids: list[Level]
    asks: list[Level]

    @classmethod
    def from_view(cls, view: Mapping[str, Any]) -> "Book":
        return cls(view["symbol"], view["phase"], _levels(view["bids"]), _levels(view["asks"]))


def _levels(side: list[Mapping[str, Any]]) -> list[Level]:
    return [
        Level(Decimal(level["price"]), Decimal(level["displayed"]), len(shown))
        for level in side
        if (shown := [order for order in level["orders"] if Decimal(order["displayed"])])
        and level["price"] is not None
    ]
