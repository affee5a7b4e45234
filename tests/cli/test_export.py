"""`orchard export`. The tests under unreal/ compile and drive what it writes."""
import json
from pathlib import Path

from support import LIBRARY, STEADY, csd, orchard, succeed


def export(source, folder):
    return Path(succeed(orchard("export", source, "--format", "unreal", "-o", folder))
                .stdout.strip())


def test_a_patch_gives_its_exposed_ports_and_their_defaults(tmp_path):
    csd(tmp_path / "a.csd", STEADY, "i 1 0 1")
    (tmp_path / "p.orchard").write_text(json.dumps({
        "orchard": 1,
        "nodes": {"a": {"type": "csd", "file": "a.csd", "set": {"x": 0.5}}},
        "expose": {"height": "a.x", "hush": "a.stop", "play": "a.play"}}))
    text = export(tmp_path / "p.orchard", tmp_path / "new" / "folder").read_text()
    assert [line.strip() for line in text.splitlines() if "PinType::" in line] == [
        '{"height", PinType::number, true, 0.5},', '{"hush", PinType::trigger, true, 0},']


def test_odd_file_names_stay_text_and_stay_apart(tmp_path):
    names = ['a"b\n#error.csd', "ab error.csd", "aberror.csd", "音.csd"]
    written = [export(csd(tmp_path / name, STEADY), tmp_path / "out") for name in names]
    assert len(set(written)) == len(names)
    for path in written:
        assert path.stem.isidentifier() and path.read_text().isascii()
        assert "#error" not in path.read_text()


def test_a_broken_document_is_refused(tmp_path):
    source = csd(tmp_path / "bad.csd", "instr 1\nout no_such_opcode(1)\nendin")
    done = orchard("export", source, "--format", "unreal", "-o", tmp_path / "out")
    assert done.returncode == 1 and "bad.csd:7:" in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_folder_that_cannot_be_made_fails(tmp_path):
    (tmp_path / "out").write_text("")
    done = orchard("export", LIBRARY / "wind.csd", "--format", "unreal", "-o", tmp_path / "out")
    assert done.returncode == 1 and "cannot make the folder" in done.stderr
