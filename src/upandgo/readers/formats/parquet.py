"""A Parquet table whose columns are known by name, or named in the settings."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import pyarrow as pa
import pyarrow.compute as pc

from upandgo.readers.body_sites import WornSensor
from upandgo.readers.bundle import Bundle, File
from upandgo.readers.limits import MAX_UNPACKED_BYTES, check_limit, check_table_size
from upandgo.readers.tables.recording import recording_from
from upandgo.readers.tables.table import Table
from upandgo.schemas.findings import Finding, Rejected
from upandgo.schemas.findings.reading import DAMAGED_FILE
from upandgo.schemas.signals import RawRecording


def recognises(file: File) -> bool:
    return file.data.startswith(b"PAR1")


def read(bundle: Bundle, sensor: WornSensor) -> list[RawRecording]:
    return [
        recording_from("parquet", [_table(file) for file in bundle.claimed_by(recognises)], sensor)
    ]


def _table(file: File) -> Table:
    from pyarrow.parquet import ParquetFile

    with _reject_on_error(file):
        parquet = ParquetFile(pa.BufferReader(file.data))
        about, schema = parquet.metadata, parquet.schema_arrow
        check_table_size(about.num_rows, about.num_columns)
        size = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
        check_limit(size, MAX_UNPACKED_BYTES, "bytes once unpacked")
        names = [field.name for field in schema if not pa.types.is_nested(field.type)]
        facts = [b": ".join(fact) for fact in (schema.metadata or {}).items() if len(fact[1]) < 200]

    def load(indices: Sequence[int], findings: list[Finding]) -> dict[int, pa.Array]:
        with _reject_on_error(file):
            wanted = [names[index] for index in indices]
            table = ParquetFile(
                pa.BufferReader(file.data), read_dictionary=wanted, page_checksum_verification=True
            ).read(wanted, use_threads=False)
            table.validate(full=True)
            return {index: _plain(table[names[index]].combine_chunks()) for index in indices}

    preamble = b"\n".join(facts).decode(errors="replace")
    # pandas saves an index that has no name under one of its own.
    shown = ["" if name.startswith("__index_level") else name for name in names]
    return Table(source=file.name, names=shown, load=load, preamble=preamble)


def _plain(cells: pa.Array) -> pa.Array:
    """Decode a dictionary column, within the limit on size."""
    if not pa.types.is_dictionary(cells.type):
        return cells
    if not pa.types.is_primitive(cells.type.value_type):
        size = pc.sum(pc.binary_length(cells.dictionary).take(cells.indices)).as_py() or 0
        check_limit(size, MAX_UNPACKED_BYTES, "bytes once unpacked")
    return cells.dictionary_decode()


@contextmanager
def _reject_on_error(file: File) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        message = f"{file.name} cannot be read as Parquet; it may be incomplete ({error})."
        raise Rejected(DAMAGED_FILE.found(message)) from error
