"""The structs and numbers of a MATLAB file, in its own format or in HDF5 (`-v7.3`).

SciPy's `loadmat` trusts the type codes and sizes that it reads, and one wrong byte can end the
whole process. The little that a recording needs is read here, with each size checked.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from upandgo.readers.archive import inflate
from upandgo.readers.bundle import File
from upandgo.readers.hdf5 import hdf5_tree, is_hdf5
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.reading import DAMAGED_FILE

_HEADER_BYTES = 128
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
_NUMBERS = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_MATRIX, _COMPRESSED = 14, 15
_STRUCT_CLASS, _NUMERIC_CLASSES = 2, range(6, 16)
_MAX_DEPTH = 12


def is_mat(file: File) -> bool:
    hdf5_by_name = is_hdf5(file.data) and file.name.lower().endswith(".mat")
    return file.data.startswith(b"MATLAB ") or _byte_order(file.data) is not None or hdf5_by_name


def _byte_order(data: bytes) -> str | None:
    return _BYTE_ORDERS.get(data[_HEADER_BYTES - 4 : _HEADER_BYTES])


def mat_variables(data: bytes, wanted: str) -> dict[str, Any]:
    """Read structs as dicts, numbers as arrays, and all else as None.

    `wanted` is a pattern for the paths of the arrays that are needed; others may be left out.
    """
    if is_hdf5(data):
        return hdf5_tree(data, wanted)
    try:
        if (order := _byte_order(data)) is None:
            raise ValueError("its header is incomplete")
        return dict(_variables(memoryview(data)[_HEADER_BYTES:], order))
    except (ValueError, struct.error, zlib.error, StopIteration, RuntimeError) as error:
        message = f"The MATLAB file cannot be read: {str(error) or 'a part is missing'}."
        raise Rejected(DAMAGED_FILE.found(message)) from error


def _variables(body: memoryview, order: str) -> Iterator[tuple[str, Any]]:
    unpacked_size = 0
    for kind, content in _elements(body, order):
        if kind == _COMPRESSED:
            unpacked = inflate(content, already=unpacked_size)
            unpacked_size += len(unpacked)
            kind, content = next(_elements(memoryview(unpacked), order))
        if kind != _MATRIX:
            raise ValueError("a part of it is not a variable")
        yield _matrix(content, order, depth=0)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        # Up to four bytes are kept in the tag itself.
        if kind >> 16:
            yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
            at += 8
            continue
        if at + 8 + size > len(data):
            raise ValueError("it is cut short")
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _matrix(content: memoryview, order: str, depth: int) -> tuple[str, Any]:
    if not content or depth > _MAX_DEPTH:
        return "", None
    parts = _elements(content, order)
    matlab_class = struct.unpack_from(f"{order}I", next(parts)[1])[0] & 0xFF
    if matlab_class != _STRUCT_CLASS and matlab_class not in _NUMERIC_CLASSES:
        return "", None
    shape = np.frombuffer(next(parts)[1][:128], f"{order}i4").tolist()
    name = bytes(next(parts)[1]).decode(errors="replace")
    if matlab_class in _NUMERIC_CLASSES:
        kind, numbers = next(parts)
        if kind not in _NUMBERS:
            raise ValueError(f"{kind} is not a type of number")
        return name, np.frombuffer(numbers, order + _NUMBERS[kind]).reshape(shape, order="F")
    if math.prod(shape) != 1:
        return name, None
    (width,) = struct.unpack(f"{order}I", next(parts)[1])
    names = bytes(next(parts)[1])
    fields = (names[at : at + width].split(b"\0")[0] for at in range(0, len(names), width))
    return name, {
        field.decode(errors="replace"): _matrix(part, order, depth + 1)[1]
        for field, (_, part) in zip(fields, parts, strict=True)
    }
