"""An HDF5 file as nested dicts, read in a process of its own.

On a damaged file the HDF5 library can crash or never return, which must cost only that file.
"""

import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any

from upandgo.readers.limits import MAX_UNPACKED_BYTES, check_limit
from upandgo.schemas.findings import Rejected
from upandgo.schemas.findings.reading import DAMAGED_FILE

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_CPU_S, _BYTES_A_CPU_S = 5, 5_000_000
# Where the system sets no limit on processor time.
_WALL_S_PER_CPU_S = 12


def is_hdf5(data: bytes) -> bool:
    """Recognize HDF5, also behind the header that MATLAB puts in front."""
    return data.startswith(_SIGNATURE) or data.startswith(_SIGNATURE, 512)


def hdf5_tree(data: bytes, wanted: str) -> dict[str, Any]:
    """Return the groups, with the arrays and attributes whose paths match the pattern `wanted`.

    An attribute is kept beside its owner, under `owner@name`. Raises `Rejected`.
    """
    cpu_s = _CPU_S + len(data) // _BYTES_A_CPU_S
    script = Path(__file__).with_name("hdf5_process.py")
    command = [sys.executable, "-P", str(script), wanted, str(MAX_UNPACKED_BYTES), str(cpu_s)]
    try:
        ended = subprocess.run(
            command, input=data, capture_output=True, timeout=cpu_s * _WALL_S_PER_CPU_S, check=False
        )
    except subprocess.TimeoutExpired:
        raise _damaged("reading it did not finish") from None
    if ended.returncode:
        last_line = ended.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise _damaged(last_line or "the HDF5 library crashed while reading it")
    size, tree = pickle.loads(ended.stdout)
    check_limit(size, MAX_UNPACKED_BYTES, "or more bytes once unpacked")
    return dict(tree)


def _damaged(why: str) -> Rejected:
    return Rejected(DAMAGED_FILE.found(f"The HDF5 file cannot be read ({why[:200]})."))
