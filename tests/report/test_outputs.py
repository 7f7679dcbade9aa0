import errno
import os

import pytest
from archrel.analysis.stored_run import open_run
from archrel.errors import MeasurementError
from archrel.report.outputs import Outputs


@pytest.mark.parametrize("whole_drafts", [0, 1])
def test_a_full_disk_leaves_both_files_as_they_were(demo_db, tmp_path, monkeypatch, whole_drafts):
    outputs = Outputs.at(tmp_path, demo_db)
    outputs.result.write_text("old")
    outputs.report.write_text("old")
    room = iter(range(whole_drafts))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    with open_run(demo_db) as stored, pytest.raises(MeasurementError, match="No space left"):
        outputs.write(stored.store, stored.result())
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "result.json": "old",
        "report.html": "old",
    }
