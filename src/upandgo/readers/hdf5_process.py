"""The process that `hdf5` starts: a file's bytes in, and its wanted parts out, pickled.

It imports nothing of upandgo, so that it starts quickly.
"""

import io
import math
import pickle
import re
import sys
from contextlib import suppress
from typing import Any

import h5py
import numpy as np

_MAX_DEPTH = 10


class _Walk:
    def __init__(self, wanted: str, most_bytes: int) -> None:
        self.wanted = re.compile(wanted)
        self.most_bytes = most_bytes
        self.size = 0

    def group(self, group: h5py.Group, path: str) -> dict[str, Any]:
        tree: dict[str, Any] = {}
        if path.count("/") > _MAX_DEPTH:
            return tree
        for name in group:
            # Links and storage outside the file could bring in any file of this machine.
            if (
                str(name).startswith("#")
                or group.get(name, getlink=True, getclass=True) is not h5py.HardLink
            ):
                continue
            node, place = group[name], f"{path}/{name}"
            tree |= self.attributes(node, place, str(name))
            if isinstance(node, h5py.Group):
                tree[str(name)] = self.group(node, place)
            elif self.wanted.search(place) and not (node.external or node.is_virtual):
                tree[str(name)] = self.array(node)
        return tree

    def attributes(self, node: h5py.HLObject, path: str, name: str) -> dict[str, Any]:
        keys = (key for key in node.attrs if self.wanted.search(f"{path}@{key}"))
        return {f"{name}@{key}": _plain(node.attrs[key]) for key in keys}

    def array(self, dataset: h5py.Dataset) -> Any:
        if (
            dataset.dtype.kind not in "fiu"
            or dataset.attrs.get("MATLAB_empty")
            or dataset.shape is None
        ):
            return None
        self.size += 8 * max(math.prod(dataset.shape), math.prod(dataset.chunks or ()))
        return np.asarray(dataset[()]) if self.size <= self.most_bytes else None


def _plain(value: Any) -> str:
    """Return an attribute's first value, as text."""
    first = next(iter(np.ravel(value)), "")
    text = first.decode(errors="replace") if isinstance(first, bytes) else str(first)
    return text.partition("\0")[0].strip()


def main(wanted: str, most_bytes: str, cpu_s: str) -> None:
    with suppress(ImportError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_CPU, (int(cpu_s), int(cpu_s)))
        resource.setrlimit(resource.RLIMIT_DATA, (8 * int(most_bytes),) * 2)
    walk = _Walk(wanted, int(most_bytes))
    with h5py.File(io.BytesIO(sys.stdin.buffer.read())) as file:
        tree = walk.group(file, "")
    pickle.dump((walk.size, tree), sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)


if __name__ == "__main__":
    main(*sys.argv[1:])
