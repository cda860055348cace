"""Where the table is among a file's rows: titles, the header, row names, empty rows and columns, notes below."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import median
from typing import Any

from exactlasso.data import limits
from exactlasso.data.scalars import is_missing, shown, tidy
from exactlasso.data.table import Dialect, Table, note
from exactlasso.errors import InputError

Row = tuple[int, list[Any]]
"""A line's number and its cells."""

_NUMERIC = re.compile(r"[(']?[+-]?[$€£]? ?-?[.,]?\d[\d.,' /]*+([eE][+-]?\d+)? ?[%€]?[)-]?|true|false", re.IGNORECASE)
_ROW_NAME_HEADS = ("", "Unnamed: 0", "...1", "rownames", "row.names")
_TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average)\b.*", re.IGNORECASE)


def looks_numeric(cell: object) -> bool:
    return bool(_NUMERIC.fullmatch(tidy(cell))) if isinstance(cell, str) else isinstance(cell, int | float)


def table_of(rows: list[Row], source: str, dialect: Dialect, unit: str, separator: str | None = None) -> Table:
    body = [row for row in rows if not all(map(_is_empty, row[1]))]
    del body[max(len(body) - dialect.get("skip_footer", 0), 0) :]
    if not body:
        raise InputError(f"{source} has no rows")
    first = _first_data_row(body)
    header = _header(body, first, source, dialect.get("header"), unit)
    start = first if header is None else header + 1
    skipped = [line for line, _ in body[: first if header is None else header]]
    data = _without_remarks(body[start:], skipped)
    if not data:
        raise InputError(f"{source} has a header but no rows")
    if skipped:
        note(source, f"skipped as titles or remarks: {unit} {', '.join(map(str, sorted(skipped)[:10]))}")
    head = None if header is None else body[header]
    names, columns = _columns(head, data, source, unit, dialect.get("row_names"))
    if names is None and dialect.get("header") is None and len(columns) > 1:
        note(source, f"{unit} {data[0][0]} holds numbers, so it was read as data. If it is the header, give --header")
    return Table(source, names, columns, [line for line, _ in data], unit, separator)


def _is_empty(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not tidy(cell))


def _filled(cells: Sequence[Any]) -> list[Any]:
    return [cell for cell in cells if not _is_empty(cell)]


def _is_comment(cells: Sequence[Any]) -> bool:
    first = next(cell for cell in cells if not _is_empty(cell))
    return isinstance(first, str) and first.lstrip().startswith("#") and not re.match(r"#[A-Z/0]+[!?]|#N/A", first)


def _is_failed_number(cell: object) -> bool:
    return is_missing(cell) or bool(re.fullmatch(r"[+-]?inf(inity)?|#[A-Z/0]+[!?]", tidy(str(cell)), re.IGNORECASE))


def _first_data_row(body: list[Row]) -> int:
    """The first row that is all numbers or all NA and the like, or is about as full of numbers as the typical row."""
    sample = [_filled(cells[:500]) for _, cells in body[:100]]
    counts = [sum(map(looks_numeric, cells)) for cells in sample]
    width = median(len(cells) for cells in sample[len(sample) // 2 :])
    typical = median(counts[len(counts) // 2 :])
    for place, (cells, count) in enumerate(zip(sample, counts, strict=True)):
        if len(cells) >= width and all(map(_is_failed_number, cells)):
            return place
        if (
            count
            and not _is_comment(cells)
            and (count == len(cells) or (2 * count >= typical and 2 * len(cells) > width))
        ):
            return place
    return min(1, len(body))


def _header(body: list[Row], first: int, source: str, told: bool | None, unit: str) -> int | None:
    """Its place in `body`. Rows between it and the first numbers stay in the data, where they are errors."""
    width = max((len(_filled(cells)) for _, cells in body[first : first + 20]), default=0)
    above = [place for place in range(first) if len(_filled(body[place][1])) >= min(2, width)]
    if told is False:
        if above:
            raise InputError(
                f"{source}, {unit} {body[above[0]][0]} is not numbers. Drop --no-header, or give --skip-lines"
            )
        return None
    if above:
        place = above[-1]
        while (
            place - 1 in above and body[place - 1][0] + 1 == body[place][0] and _could_head(body[place - 1][1], width)
        ):
            place -= 1
        if not (_is_comment(body[place][1]) and len(_filled(body[place][1])) != width):
            return place
    return first if told or _is_header_with_numbers(body[first:], source, unit) else None


def _could_head(cells: Sequence[Any], width: int) -> bool:
    return 1 < width <= len(_filled(cells)) + _is_empty(cells[0]) <= width + 1 and not _is_comment(cells)


def _is_header_with_numbers(rows: list[Row], source: str, unit: str) -> bool:
    """Words above numbers suggest a header; so do rising whole numbers, such as years, where no other row rises."""
    (line, cells), below = rows[0], [cells for _, cells in rows[1:20]]
    numbered = [_name(cell) for cell in cells] == ["", *map(str, range(len(cells) - 1))]
    if numbered and below and _are_labels([row[0] for row in below]):  # As pandas writes unnamed columns.
        return True
    words = [
        cell
        for j, cell in enumerate(cells)
        if not (looks_numeric(cell) or _is_failed_number(cell))
        and any(looks_numeric(r[j]) for r in below if j < len(r))
    ]
    if len(words) > sum(map(looks_numeric, cells)):
        return True
    if words or (len(below) > 1 and _rises(cells) and not any(map(_rises, below))):
        reason = f"mixes numbers with {shown(words[0])}" if words else "is a run of rising whole numbers"
        raise InputError(f"{source}, {unit} {line} {reason}: is it a header? Give --header or --no-header")
    return False


def _rises(cells: Sequence[Any]) -> bool:
    words = [str(cell).strip().removesuffix(".0") for cell in _filled(cells)]
    if len(words) < 3 or not all(word.isascii() and word.isdigit() and len(word) < 10 for word in words):
        return False
    steps = {int(b) - int(a) for a, b in pairwise(words)}
    return len(steps) == 1 and min(steps) > 0 and (len(words) > 3 or words[0] == "0")


def _without_remarks(data: list[Row], skipped: list[int]) -> list[Row]:
    """Comment lines go, and so do lone lines of words below a gap at the end."""
    widths = Counter(len(cells) for _, cells in data)
    usual = max(widths, key=widths.__getitem__, default=0)
    end = len(data)
    while (
        end and usual > 1 and not any(map(looks_numeric, data[end - 1][1])) and len(_filled(data[end - 1][1])) < usual
    ):
        end -= 1
    if not (0 < end < len(data) and data[end][0] > data[end - 1][0] + 1):
        end = len(data)
    kept = []
    for place, row in enumerate(data):
        if place >= end or (_is_comment(row[1]) and not any(map(looks_numeric, row[1][1:]))):
            skipped.append(row[0])
        else:
            kept.append(row)
    return kept


def _columns(
    head: Row | None, data: list[Row], source: str, unit: str, row_names: bool | None
) -> tuple[list[str] | None, list[Sequence[Any]]]:
    names = None if head is None else [_name(cell) for cell in head[1]]
    line, model = head or data[0]
    width = len(model)
    while width and _is_empty(model[width - 1]) and all(all(map(_is_empty, cells[width - 1 :])) for _, cells in data):
        width -= 1
    unnamed = names is not None and all(len(cells) > width and not _is_empty(cells[width]) for _, cells in data)
    if unnamed and names is not None and (row_names or (row_names is None and _are_labels([c[0] for _, c in data]))):
        names, width = ["", *names], width + 1  # R's write.table gives the row names no heading.
    limits.check_shape((len(data), width), source)
    for at, cells in data:
        if len(cells) != width and (len(cells) < width or _filled(cells[width:])):
            hint = " If that line is not data, give --skip-footer 1" if at == data[-1][0] and len(cells) == 1 else ""
            raise InputError(f"{source}, {unit} {at} has {len(cells)} fields, but {unit} {line} has {width}.{hint}")
    columns = list(zip(*(cells for _, cells in data), strict=False))[:width]
    keep = [j for j, cells in enumerate(columns) if (names and names[j]) or not all(map(_is_empty, cells))]
    first = keep[0]
    if (
        isinstance(label := columns[first][-1], str)
        and _TOTAL.fullmatch(tidy(label))
        and label not in columns[first][:-1]
    ):
        raise InputError(f"{source}, {unit} {data[-1][0]}: {shown(label)} looks like a summary. Give --skip-footer 1")
    if row_names is None and names is not None and names[first] in _ROW_NAME_HEADS and len(keep) > 1:
        if not _are_labels(columns[first]):
            raise InputError(f"{source}: the first column has no name. Give --row-names to skip it, or --no-row-names")
        note(source, "the first column was taken for row names. If it is a variable, give --no-row-names")
        row_names = True
    keep = keep[1:] if row_names else keep
    if not keep:
        raise InputError(f"{source} has no columns but the row names")
    return names and [names[j] or f"column{j + 1}" for j in keep], [columns[j] for j in keep]


def _name(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if cell is None else " ".join(str(cell).replace("\ufeff", "").replace("\u200b", "").split())


def _are_labels(cells: Sequence[Any]) -> bool:
    """Row names are all different, and are words or rising whole numbers."""
    words = [_name(cell) for cell in cells]
    if len(set(words)) < len(words):
        return False
    if all(word.isascii() and word.isdigit() and len(word) < 19 for word in words):
        return all(int(a) < int(b) for a, b in pairwise(words))
    return not any(map(looks_numeric, words))
