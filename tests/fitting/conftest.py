import numpy as np
import pytest


@pytest.fixture
def table(tmp_path):
    """Writes columns, by their headings, as a CSV file."""

    def write(columns, name="data.csv"):
        rows = np.column_stack(np.broadcast_arrays(*columns.values()))
        np.savetxt(tmp_path / name, rows, delimiter=",", header=",".join(columns), comments="")
        return tmp_path / name

    return write
