"""Workbooks, and numpy's npy and npz files."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from exactlasso.data import limits
from exactlasso.data.arrays import columns_of, flat
from exactlasso.data.layout import looks_numeric, table_of
from exactlasso.data.scalars import shown
from exactlasso.data.table import Dialect, Table, note
from exactlasso.errors import InputError


@contextmanager
def readable(source: str, kind: str) -> Iterator[None]:
    """The libraries have no one error for a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as fault:
        raise InputError(f"{source} cannot be read as {kind}: {fault}") from None


def zipped(data: bytes, source: str, dialect: Dialect) -> Table:
    with readable(source, "a zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    limits.check_bytes(sum(member.file_size for member in members), source)
    if members and all(member.filename.endswith(".npy") for member in members):
        return _npz(data, source)
    return workbook(data, source, dialect)


def workbook(data: bytes, source: str, dialect: Dialect) -> Table:
    """A number cell is a float, so it stands for its shortest decimal: what was typed, up to 15 digits."""
    from python_calamine import CalamineWorkbook

    wanted = dialect.get("sheet")
    with readable(source, "a workbook"):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted is not None and wanted not in book.sheet_names:
            raise InputError(f"{source} has no sheet {shown(wanted)}; it has {', '.join(map(shown, book.sheet_names))}")
        names = book.sheet_names if wanted is None else [wanted]
        sheets = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    tables = [name for name, rows in sheets.items() if sum(any(map(looks_numeric, row)) for row in rows[:50]) > 1]
    if len(tables) > 1:
        raise InputError(f"{source} has numbers on the sheets {', '.join(map(shown, tables))}. Choose one with --sheet")
    name = tables[0] if tables else max(sheets, key=lambda name: len(sheets[name]))
    if sum(map(bool, sheets.values())) > 1:
        note(source, f"read the sheet {shown(name)}. For another, give --sheet")
    rows = [(line, list(cells)) for line, cells in enumerate(sheets[name], 1)]
    return table_of(rows[dialect.get("skip_lines", 0) :], source, dialect, "row")


def npy(data: bytes, source: str) -> Table:
    with readable(source, "an npy file"):
        array = np.load(io.BytesIO(data), allow_pickle=False)
    if array.dtype.names:
        return Table(source, array.dtype.names, [array[name].ravel() for name in array.dtype.names], range(array.size))
    return in_memory(array[:, None] if array.ndim == 1 else array, source)


def in_memory(X: Any, source: str) -> Table:
    columns, names = columns_of(X, source)
    return Table(source, names, columns, range(len(columns[0])))


def _npz(data: bytes, source: str) -> Table:
    """A scipy sparse matrix; or one array; or X with y, and perhaps names."""
    with readable(source, "an npz file"):
        arrays = dict(np.load(io.BytesIO(data), allow_pickle=False))
        if {"format", "shape", "data"} <= arrays.keys():
            from scipy.sparse import load_npz

            X = load_npz(io.BytesIO(data))
            if hasattr(X, "check_format"):
                X.check_format()
            return in_memory(X, source)
    if len(arrays) == 1:
        (array,) = arrays.values()
        return in_memory(array[:, None] if array.ndim == 1 else array, source)
    if not {"X", "y"} <= arrays.keys():
        raise InputError(f"{source} must hold the arrays X and y, but holds {', '.join(map(shown, arrays))}")
    columns, y = in_memory(arrays["X"], f"{source}, X").columns, flat(arrays["y"], f"{source}, y")
    names = [str(name) for name in np.ravel(arrays.get("names", [f"x{j + 1}" for j in range(len(columns))]))]
    if len(y) != len(columns[0]) or len(names) != len(columns):
        raise InputError(
            f"{source}: X is {len(columns[0])} x {len(columns)}, with {len(y)} in y and {len(names)} names"
        )
    return Table(source, [*names, "y"], [*columns, y], range(len(y)))
