import duckdb
import pyarrow as pa

from upandgo.warehouse.staging import insert


def test_inserted_rows_are_not_kept_in_memory_until_the_commit():
    with duckdb.connect() as connection:
        connection.execute("CREATE TABLE samples (value DOUBLE); BEGIN")
        before_bytes = pa.total_allocated_bytes()
        for _ in range(10):
            insert(connection, "samples", [{"value": 1.0}] * 10_000)
        assert pa.total_allocated_bytes() - before_bytes < 2 * 8 * 10_000
        assert connection.sql("SELECT sum(value) FROM samples").fetchall() == [(100_000,)]
