"""Turning `instruments = "file.csv"` into `[[instrument]]` tables, so that the journal needs no file."""

from pathlib import Path
from typing import TYPE_CHECKING

from xchg.config import schema
from xchg.config.setting import SettingError, Table, take, wrong
from xchg.errors import XchgError
from xchg.textfile import named_path

if TYPE_CHECKING:
    from xchg.spreadsheet.sheet import Row

# Each column with its other spellings.
_TEXTS = {
    "symbol": ("ticker", "instrument", "code"),
    "description": ("name", "security description"),
    "segment": ("market segment",),
    "currency": ("ccy",),
    "security_type": ("type",),
    "volatility_auction": (),
}
_NUMBERS = {
    "tick": ("tick size", "price increment", "min price increment"),
    "lot": ("lot size", "round lot", "board lot"),
    "quantity_min": ("min quantity", "minimum quantity", "min qty"),
    "quantity_max": ("max quantity", "maximum quantity", "max qty"),
    "notional_max": ("max notional", "maximum notional", "max value"),
    "reference_price": ("reference", "ref price", "price", "previous close", "close"),
}
_PERCENTAGES = {"static_band_percent": ("static band",), "dynamic_band_percent": ("dynamic band",)}
IDENTIFIERS = ("isin", "cusip", "sedol", "ric", "figi", "security_id")
# Each list's entries are two numbers about a sign.
LISTS = {
    "tick_table": ("from", ":", "tick"),
    "bids": ("quantity", "@", "price"),
    "asks": ("quantity", "@", "price"),
}
_COLUMNS = (
    _TEXTS
    | _NUMBERS
    | _PERCENTAGES
    | dict.fromkeys([*IDENTIFIERS, *LISTS, "negative_prices", "allocation"], ())
)


def resolve_instruments(settings: Table, base: Path) -> None:
    if isinstance(settings.get("instruments"), list):
        raise wrong(
            ("instruments",), "is the path of a CSV file. A table for one instrument is [[instrument]]"
        )
    if (name := take(settings, ("instruments",), str)) is None:
        return
    listed = settings.setdefault("instrument", [])
    if isinstance(listed, list):
        try:
            listed += read_instruments(named_path(base, name))
        except XchgError as error:
            raise SettingError(("instruments",), str(error)) from None


def read_instruments(path: Path) -> list[Table]:
    """An `[[instrument]]` table for each row. A column that is no setting goes into `attributes`."""
    from xchg.spreadsheet.sheet import Sheet

    rows = Sheet(
        path, _COLUMNS, ["symbol"], numbers=[*_NUMBERS, *_PERCENTAGES, *LISTS], keep_others=True
    ).rows
    if not rows:
        raise XchgError(f"{path}: lists no instrument.")
    instruments = [_instrument(row) for row in rows]
    try:
        schema.check({"instrument": instruments})
    except SettingError as error:
        index = error.place[1]
        assert isinstance(index, int)
        raise rows[index].error(str(error).replace(" in [[instrument]]", "")) from None
    return instruments


def _instrument(row: "Row") -> Table:
    if "symbol" not in row.cells:
        raise row.error("the symbol is missing.")
    instrument: Table = {"identifiers": {}, "attributes": {}}
    for column, cell in row.cells.items():
        if column in _TEXTS:
            instrument[column] = cell if column == "description" else row.name(column)
        elif column in _NUMBERS:
            instrument[column] = row.number(column)
        elif column in _PERCENTAGES:
            instrument[column] = row.number(column, cell.removesuffix("%").strip())
        elif column in LISTS:
            instrument[column] = _entries(row, column)
        elif column == "negative_prices":
            instrument[column] = row.flag(column)
        elif column == "allocation":
            instrument[column] = "_".join(cell.lower().replace("-", " ").split())
        elif column in IDENTIFIERS:
            instrument["identifiers"][column] = row.name(column)
        else:
            instrument["attributes"][column] = cell
    return instrument


def _entries(row: "Row", column: str) -> list[Table]:
    first, sign, second = LISTS[column]
    words = sign.join(part.strip() for part in row.cells[column].split(sign)).replace(";", " ").split()
    pairs = [word.rstrip(",").split(sign) for word in words]
    if any(len(pair) != 2 for pair in pairs):
        raise row.error(f'{column} "{row.cells[column]}" must be entries of the form {first}{sign}{second}.')
    return [{first: row.number(column, left), second: row.number(column, right)} for left, right in pairs]
