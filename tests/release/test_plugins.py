"""A DAW's project that was saved with a release's plugins still finds them, and its values."""
import json
from contextlib import closing
from pathlib import Path

import pytest

from frozen import hold, is_recording
from hosts import Clap, Vst3, ladspa, lv2
from plugins import FORMATS, export

STATEFUL = {"clap": Clap, "vst3": Vst3}


def settings(release):
    """For each input, the values that its states were saved with, by the parameters' titles."""
    return json.loads((release / "plugins.json").read_text())


def identify(kind, path):
    if kind not in STATEFUL:
        return {"ladspa": ladspa, "lv2": lv2}[kind](path)
    with closing(STATEFUL[kind](path)) as plugin:
        return {"id": plugin.id, "name": plugin.name, "parameters": list(plugin.parameters())}


@pytest.mark.parametrize("kind", FORMATS)
def test_identifiers_and_order(release, project, kind):
    found = {}
    for source in settings(release):
        path, printed = export(source, kind, project / Path(source).stem)
        found[source] = {"file": path.name, "printed": printed} | identify(kind, path)
    hold(release / f"recorded/{kind}.json", found)


@pytest.mark.parametrize("kind", STATEFUL)
def test_saved_states_load(release, project, kind):
    for source, values in settings(release).items():
        path, _ = export(source, kind, project / "plugins")
        state = release / f"recorded/{Path(source).stem}.{kind}.state"
        if is_recording(state):
            with closing(STATEFUL[kind](path)) as plugin:
                for one in plugin.parameters():
                    if one["name"] in values:
                        plugin.set(one, values[one["name"]])
                state.write_bytes(plugin.save())

        with closing(STATEFUL[kind](path)) as plugin:
            inputs = {one["name"]: one for one in plugin.parameters() if one["is_input"]}
            for name, value in values.items():
                assert plugin.value(inputs[name]) != pytest.approx(value), "it is the default"
            plugin.load(state.read_bytes())
            assert {name: plugin.value(inputs[name]) for name in values} == pytest.approx(values)
