"""A variable of a MATLAB file, as nested mappings of arrays."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.reading import DAMAGED_FILE


def is_mat(data: bytes) -> bool:
    return data.startswith(b"MATLAB")


@contextmanager
def mat_variable(data: bytes, name: str) -> Iterator[Any]:
    from scipy.io import loadmat

    try:
        variables = loadmat(io.BytesIO(data), simplify_cells=True, variable_names=[name])
    except Exception as error:
        message = f"The MATLAB file cannot be read; it may be cut short ({error})."
        raise Rejected(DAMAGED_FILE.found(message)) from error
    yield variables.get(name)
