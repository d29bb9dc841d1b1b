import numpy as np
import pandas as pd
import pytest
from pandera.errors import SchemaErrors

from upandgo.schemas.recording import recording_schema


@pytest.mark.parametrize("kind", [int, np.float32])
def test_an_axis_of_another_type_fails_the_schema(kind):
    frame = pd.DataFrame({"time_s": np.arange(9.0), "acc_x": np.arange(9.0)})
    recording_schema().validate(frame)

    with pytest.raises(SchemaErrors) as raised:
        recording_schema().validate(frame.astype({"acc_x": kind}), lazy=True)

    assert [error.check.name for error in raised.value.schema_errors] == ["floats"]
