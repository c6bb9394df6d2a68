"""Numbers as people spell them. A column's notation is decided as a whole."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ci_explain.notices import Notice
from ci_explain.tables.cells import (
    FLAGGED_GAPS,
    STATUS_FLAGS,
    Cell,
    LabelledValue,
    error_fault,
    is_error,
    match_key,
    quoted,
)

LARGEST = 1e100

_TO_ASCII = str.maketrans(
    "０１２３４５６７８９．，％－＋−–‐‑’\u00a0\u202f\u2009", "0123456789.,%-+----'   "
)
_CURRENCY = r"(?:[A-Z]{0,2}[$¢-¥₠-₿￥]|USD|EUR|GBP|CHF|JPY|CNY|INR|PLN|SEK|zł|kr\.?|Kč)"
_NUMBER_WITH_SIGNS = re.compile(
    rf"(?P<a>[-+]?) ?(?P<prefix>{_CURRENCY}?) ?(?P<b>[-+]?)"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?P<power>[eE][-+]?[0-9]{1,3})?"
    rf"(?P<c>-?) ?(?P<suffix>%|{_CURRENCY}?)"
)
_WITH_POINT = re.compile(
    r"(\d+|[1-9]\d{0,2}([,' ])\d{3}(\2\d{3})*|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?|\.\d+"
)
_FLAG = re.compile(r" ([a-z]{1,4}|[EP])$|[(\[]([A-Za-z]{1,4})[)\]]$|(?<![*†‡])[*†‡]{1,3}$")
_SHORT_AND_BARE = re.compile(r"-?([0-9]{1,12})(?:\.([0-9]{1,12}))?")
_DIGIT = re.compile(r"\d")
_SWAP_MARKS = str.maketrans(".,", ",.")


class ParsedNumber(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma."""

    point: float | None
    comma: float | None
    prefix: str = ""
    suffix: str = ""
    flag: str = ""
    """A status flag that stood after the number, as in `71 p`."""

    @property
    def mark(self) -> str:
        """Returns the decimal mark that this cell proves, if any."""
        return "." if self.comma is None else "," if self.point is None else ""


def without_float_noise(number: float) -> float:
    """Rounds to twelve significant digits, since spreadsheet sums carry noise beyond them."""
    return float(f"{number:.12g}") + 0.0


def is_workable(number: float) -> bool:
    """Tells whether sums, squares and ratios of such numbers stay finite."""
    return not number or 1 / LARGEST < abs(number) < LARGEST


def parse_number(cell: Cell) -> ParsedNumber | None:
    """Returns the ways to read a cell as a number, or None if it is no number."""
    if not isinstance(cell, str):
        number = without_float_noise(cell)
        return ParsedNumber(number, number) if math.isfinite(number) else None
    if isinstance(cell, LabelledValue):
        return parse_number(cell.code)
    # Most cells take one of these two short ways.
    if bare := _SHORT_AND_BARE.fullmatch(cell):
        whole, fraction = bare.groups()
        number = float(cell) + 0.0 if len(cell) <= 12 else without_float_noise(float(cell))
        if not fraction:
            return ParsedNumber(number, number)
        may_be_thousands = len(fraction) == 3 and len(whole) <= 3 and whole[0] != "0"
        return ParsedNumber(number, float(cell.replace(".", "")) if may_be_thousands else None)
    return _parse_any_number(cell) if _DIGIT.search(cell) else None


def _parse_any_number(cell: str) -> ParsedNumber | None:
    if not cell.isascii():
        cell = "".join(c for c in cell.translate(_TO_ASCII) if unicodedata.category(c) != "Cf")
    cell = re.sub(r"^'|^=(?=\d+$)", "", cell.strip())  # Rankings mark a tie as =4.
    cell, flag = split_flag(cell)
    bracketed = cell.startswith("(") and cell.endswith(")")
    found = _NUMBER_WITH_SIGNS.fullmatch(cell[1:-1] if bracketed else cell)
    if not found:
        return None
    sign = found["a"] + found["b"] + found["c"] + ("-" if bracketed else "")
    if len(sign) > 1:
        return None
    point, comma = (
        without_float_noise(float(sign + re.sub("[,' ]", "", digits) + (found["power"] or "")))
        if _WITH_POINT.fullmatch(digits)
        else None
        for digits in (found["digits"], found["digits"].translate(_SWAP_MARKS))
    )
    if point is None and comma is None:
        return None
    return ParsedNumber(point, comma, found["prefix"], found["suffix"], flag)


def split_flag(text: str) -> tuple[str, str]:
    """Returns the text without the status flag at its end, and that flag, if any."""
    found = _FLAG.search(text)
    letters = found and (found[1] or found[2])
    if not found or (letters and letters.lower() not in STATUS_FLAGS):
        return text, ""
    return text[: found.start()].rstrip(), found[0].strip()


def has_flag(cell: Cell) -> bool:
    if not isinstance(cell, str) or cell[-1:].isdigit():
        return False
    found = parse_number(cell)
    return bool(found.flag) if found else match_key(cell) in FLAGGED_GAPS


def is_year(cell: Cell) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d(\.0)?([-/]\d{2,4})?", match_key(cell)))


def proven_marks(cells: Iterable[Cell]) -> set[str]:
    return {found.mark for cell in set(cells) if (found := parse_number(cell))} - {""}


def read_bare_numbers(cells: Sequence[Cell], declared: str) -> dict[Cell, float] | None:
    """Reads a column in one go if each cell is a short, bare number with no doubt about its point.

    It gives the values that `read_numbers` would, or else None.
    """
    texts = [cell for cell in dict.fromkeys(cells) if type(cell) is str and len(cell) <= 12]
    if declared == "," or not texts or len(texts) < len(set(cells)):
        return None
    if not all(map(_SHORT_AND_BARE.fullmatch, texts)):
        return None
    fractions = [text for text in texts if "." in text]
    # One cell such as 1.5 proves that the point in 1.500 is no mark of thousands.
    if fractions and not (declared or any(text[-4:-3] != "." for text in fractions)):
        return None
    return {text: float(text) + 0.0 for text in texts}


def read_numbers(
    cells: Sequence[Cell], declared: str, file_mark: Callable[[Cell], str]
) -> tuple[dict[Cell, float], dict[Cell, str]]:
    """Returns the value of each cell that can be read, and the fault of each that cannot.

    `file_mark` tells the decimal mark of the rest of the file, for a cell that could be either.
    """
    counts = Counter(cells)
    parsed = {cell: found for cell in counts if (found := parse_number(cell))}
    faults = {cell: _not_a_number(cell) for cell in counts if cell not in parsed}
    votes = Counter(found.mark for found in parsed.values() if found.mark)
    mark = declared or (max(".,", key=votes.__getitem__) if votes else "")
    unsure = [
        cell for cell, found in parsed.items() if not found.mark and found.point != found.comma
    ]
    if unsure and not mark:
        mark = file_mark(unsure[0])
    values = {}
    for cell, found in parsed.items():
        value = found.comma if mark == "," else found.point
        if value is None:
            basis = "data.decimal says" if declared else "the rest of the column has"
            faults[cell] = Notice(
                f'{quoted(cell)} does not fit the decimal mark "{mark}" that {basis}.', "Retype it."
            )
        elif not is_workable(value):
            faults[cell] = Notice(
                f"{quoted(cell)} is too large or too small to work with.", "Rescale it."
            )
        else:
            values[cell] = value
    if unsure and not declared:
        for cell in _likely_decimals(unsure, values) if mark else unsure[:1]:
            small, large = sorted(parsed[cell][:2], key=lambda value: abs(value or 0))
            faults[cell] = Notice(
                f"{quoted(cell)} could be {small:.12g} or {large:.12g}.",
                'Set data.decimal to the decimal mark, "," or ".".',
                setting="data.decimal",
            )
    return values, {**_mixed_unit_faults(parsed, counts), **faults}


def _likely_decimals(unsure: list[Cell], values: dict[Cell, float]) -> list[Cell]:
    """Returns the few cells read as thousands that would fit their column better as decimals."""
    grouped = [cell for cell in unsure if abs(values.get(cell, 0)) >= 1000]
    rest = [abs(value) for value in values.values() if abs(value) < 1000]
    if len(rest) <= len(grouped) or len(rest) + len(grouped) < len(values):
        return []
    return grouped if all(abs(values[cell]) > 20 * max(rest) for cell in grouped) else []


def _mixed_unit_faults(
    parsed: dict[Cell, ParsedNumber], counts: Counter[Cell]
) -> dict[Cell, Notice]:
    """Returns a fault for each cell whose currency or percent sign is not its column's."""
    signs = {cell: found.prefix or found.suffix for cell, found in parsed.items()}
    if "%" in signs.values() and any(
        not signs[cell] and 0 < abs(found.point or found.comma or 0) <= 1
        for cell, found in parsed.items()
    ):
        signs = {cell: sign or "a bare number" for cell, sign in signs.items()}
    usual: Counter[str] = Counter()
    for cell, sign in signs.items():
        usual[sign] += counts[cell] if sign else 0
    common = max(usual, key=usual.__getitem__, default="")
    return {
        cell: Notice(
            f"{quoted(cell)} stands among cells with {common}.", "Write the column in one unit."
        )
        for cell, sign in signs.items()
        if sign and sign != common
    }


def _not_a_number(cell: Cell) -> Notice:
    text = str(cell)
    if is_error(cell):
        return error_fault(cell)
    if text.lower().lstrip("+-") in ("inf", "infinity", "∞"):
        return Notice(
            f"{quoted(text)} is infinite.", "Give a finite number, or leave the cell empty."
        )
    problem = f"{quoted(text)} is not a number."
    if _DIGIT.search(text) and not text.startswith("#"):
        return Notice(problem, "Leave only the number, without flags or marks.")
    mend = "Correct it or, if it means no value, add it to data.missing."
    return Notice(problem, mend, setting="data.missing")


def parse_typed_number(text: str, decimal: str) -> float | None:
    """Reads a bare number from a form. `decimal` settles one that reads both ways, as 1,721."""
    found = parse_number(text.strip())
    if not found or found.prefix or found.suffix or found.flag:
        return None
    return found.comma if (found.mark or decimal) == "," else found.point
