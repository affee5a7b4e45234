"""`fast`, and so the C API's flag, against `orchard render --fast`."""
import json

import numpy as np

from orchard import Patch
from support import csd, render
from test_fast import ROOM, assert_fast


def test_the_argument_and_a_patchs_own_setting_which_is_saved(tmp_path):
    room = csd(tmp_path / "room.csd", ROOM.format("rand:a(0.5)"), "i1 0 0.5")
    fast = Patch(room, fast=True).render()
    assert_fast(fast, Patch(room).render())
    np.testing.assert_array_equal(fast, render(tmp_path, room, "--fast"))

    (tmp_path / "p.orchard").write_text(json.dumps({"orchard": 1, "fast": True, "nodes": {}}))
    Patch(tmp_path / "p.orchard").save(tmp_path / "saved.orchard")
    assert json.loads((tmp_path / "saved.orchard").read_text())["fast"] is True
