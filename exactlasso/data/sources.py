"""A path, standard input, an open file or a data frame into a table. The content tells the format, not the name."""

import io
import os
import re
import sys
from typing import Any

from exactlasso.data import limits
from exactlasso.data.delimited import decoded, rows_of
from exactlasso.data.layout import table_of
from exactlasso.data.table import Dialect, Table
from exactlasso.errors import InputError


def is_file(source: object) -> bool:
    return isinstance(source, str | os.PathLike) or hasattr(source, "read")


def load(source: Any, dialect: Dialect) -> Table:
    for option in ("skip_lines", "skip_footer"):
        if not isinstance(count := dialect.get(option, 0), int) or count < 0:
            raise InputError(f"{option} must be a count of lines, not {count!r}")
    data, name = contents(source) if is_file(source) else (None, "the data")
    if data is None or data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x93NUMPY", b"\x1f\x8b")):
        return _not_text(source if data is None else data, name, dialect)
    if re.match(rb"[\x80-\xff]*%%matrixmarket", data[:64].replace(b"\0", b""), re.IGNORECASE):
        from exactlasso.data.market import matrix_market

        return matrix_market(decoded(data, name, dialect.get("encoding")), name)
    rows, delimiter = rows_of(data, name, dialect)
    return table_of(rows, name, dialect, "line", delimiter)


def load_beside(source: Any, dialect: Dialect) -> Table:
    """A file of responses, weights or coefficients, to which the flags for the data's layout do not apply."""
    try:
        return load(source, dialect)
    except InputError as fault:
        raise InputError(re.sub(r"([.?]) [^.?]*ive --(skip|header|row).*", r"\1 Mend the file", str(fault))) from None


def _not_text(data: Any, name: str, dialect: Dialect) -> Table:
    from exactlasso.data import binary

    if not isinstance(data, bytes):
        return binary.in_memory(data, name)
    if data.startswith(b"\x1f\x8b"):
        import gzip

        with binary.readable(name, "a gzip file"):
            inner = io.BytesIO(_drained(gzip.GzipFile(fileobj=io.BytesIO(data)), name))
        if inner.getvalue().startswith(b"\x1f\x8b"):
            raise InputError(f"{name} is compressed twice")
        inner.name = name
        return load(inner, dialect)
    if data.startswith(b"\x93NUMPY"):
        return binary.npy(data, name)
    return (binary.zipped if data.startswith(b"PK") else binary.workbook)(data, name, dialect)


def contents(source: Any) -> tuple[bytes, str]:
    if source == "-":
        return _drained(getattr(sys.stdin, "buffer", sys.stdin), "standard input"), "standard input"
    if hasattr(source, "read"):
        name = str(getattr(source, "name", "the file"))
        return _drained(source, name), name
    name = os.fsdecode(source)
    try:
        with open(source, "rb") as file:
            limits.check_bytes(os.fstat(file.fileno()).st_size, name)
            return _drained(file, name), name
    except (OSError, ValueError) as fault:
        raise (
            fault
            if isinstance(fault, InputError)
            else InputError(f"cannot read {name}: {getattr(fault, 'strerror', None) or fault}")
        ) from None


def _drained(file: Any, name: str) -> bytes:
    parts, size = [], 0
    while part := file.read(1 << 24):
        parts.append(part.encode(errors="replace") if isinstance(part, str) else part)
        limits.check_bytes(size := size + len(part), name)
    return b"".join(parts)
