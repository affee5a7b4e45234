"""Plugin tags and Cabbage widgets, as `inspect` and `render` see them."""
import json

import pytest

from support import csd, events, orchard, render, succeed


def document(folder, panel, orchestra="instr 1\nendin", score="i1 0 0.01", header="0dbfs = 1"):
    path = csd(folder / "a.csd", orchestra, score, header)
    path.write_text(panel + "\n" + path.read_text())
    return path


def cabbage(folder, widgets, *rest, **more):
    return document(folder, f"<Cabbage>\n{widgets}\n</Cabbage>", *rest, **more)


def ports(source):
    """Those of channels, by name, less what all have in common."""
    listed = json.loads(succeed(orchard("inspect", source, "--json")).stdout)["ports"][8:]
    usual = {"kind": "control", "direction": "in", "curve": "linear"}
    return {port["name"]: {key: value for key, value in port.items()
                           if key not in ("name", "address") and usual.get(key) != value}
            for port in listed}


def printed(folder, source, *flags):
    done = succeed(orchard("render", source, "-o", folder / "out.wav", *flags))
    return [line for line in done.stderr.splitlines() if "warning" not in line
            and not line.startswith("  hint")]


@pytest.mark.parametrize("tag", ["csLADSPA", "csVSTfx", "csVSTi"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_tags_give_ranges_without_csladspas_faults(tmp_path, tag, newline):
    source = document(tmp_path, f"""<{tag}>
Name=Test
ControlPort=Name of a Maker | mix
Range=0.25|0.75
ControlPort=Cutoff|hz
Range=10000|100 &log
Unit=Hz
ControlPort=Wave|wave
Range=1|2
Items=Saw|Square
Default=2
</{tag}>""")
    source.write_bytes(source.read_bytes().replace(b"\n", newline.encode()))
    assert list(ports(source).items()) == [
        ("mix", {"label": "Name of a Maker", "default": 0.25, "min": 0.25, "max": 0.75}),
        ("hz", {"label": "Cutoff", "default": 1000, "min": 100, "max": 10000, "unit": "Hz",
                "curve": "exponential"}),
        ("wave", {"label": "Wave", "default": 2, "min": 1, "max": 2, "curve": "integer",
                  "choices": ["Saw", "Square"]})]


@pytest.mark.parametrize("lines, line, cause", [
    ("ControlPort=A|a\nControlPort=B|b\nRange=0|1", 2, "no Range"),
    ("ControlPort=A|a", 2, "no Range"),
    ("ControlPort=gain\nRange=0|1", 2, "Label|channel"),
    ("ControlPort=A|a\nRange=0,5|1", 3, "decimal mark"),
    ("ControlPort=A|a\nRange=0 1", 3, "min|max"),
    ("ControlPort=A|a\nRange=1|1", 3, "must differ"),
    ("ControlPort=A|a\nRange=0|1\nDefault=2", 4, "Default"),
    ("ControlPort=A|a\nRange=0|2\nItems=x|y", 4, "one name for each"),
    ("Range=0|1", 2, "needs a ControlPort"),
    ("UniqueID=abc", 2, "UniqueID")])
def test_a_wrong_tag_is_refused_at_its_line(tmp_path, lines, line, cause):
    done = orchard("inspect", document(tmp_path, f"<csLADSPA>\n{lines}\n</csLADSPA>"))
    assert done.returncode == 1 and f"a.csd:{line}: " in done.stderr and cause in done.stderr


def test_every_kind_of_widget_gives_its_control(tmp_path):
    source = cabbage(tmp_path, """form caption("All; of them") size(400, 300) ; a comment
#define WIDE # range(20, 2000, 440, 0.5, 0.01) colour(1, 2, 3) #
image bounds(0, 0, 9, 9) channel("picture") plant("p") {
  rslider channel("hz"), text("Pitch (fine)"), $WIDE valuePostfix(" Hz")
}
; hslider channel("commented")
hslider bounds(1, 2, 3, 4) \\
  channel("plain") automatable(0)
nslider channel("count") range(1, 8, 3, 1, 1)
nslider channel("number")
checkbox channel("on") value(1)
combobox channel("wave") text("Saw, sharp", "Square") value(2)
optionbutton channel("option") items("A", "B", "C")
xypad channel("x", "y") rangeX(-1, 1, 0.5) rangeY(0, 4, 2)
hrange channel("low", "high") range(0, 10, 2:7)
encoder channel("turn") min(-5) max(5)
button widgetArray("step", 2)
vmeter channel("level")""")
    switch = {"min": 0, "max": 1, "curve": "integer"}
    assert ports(source) == {
        "hz": {"label": "Pitch (fine)", "default": 440, "min": 20, "max": 2000, "skew": 0.5,
               "step": 0.01, "unit": "Hz"},
        "plain": {"default": 0, "min": 0, "max": 1, "hidden": True},
        "count": {"default": 3, "min": 1, "max": 8, "curve": "integer"},
        "number": {"default": 0, "min": 0, "max": 100},
        "on": {"default": 1, **switch},
        "wave": {"choices": ["Saw, sharp", "Square"], "default": 2, "min": 1, "max": 2,
                 "curve": "integer"},
        "option": {"choices": ["A", "B", "C"], "default": 0, "min": 0, "max": 2,
                   "curve": "integer"},
        "x": {"default": 0.5, "min": -1, "max": 1}, "y": {"default": 2, "min": 0, "max": 4},
        "low": {"default": 2, "min": 0, "max": 10}, "high": {"default": 7, "min": 0, "max": 10},
        "turn": {"default": 0, "min": -5, "max": 5},
        "step1": {"default": 0, **switch}, "step2": {"default": 0, **switch},
        "level": {"direction": "out", "default": 0, "min": 0, "max": 1}}
    assert json.loads(orchard("inspect", source, "--json").stdout)["period"] == 32


def test_the_header_sees_defaults_and_set_values_on_their_steps(tmp_path):
    source = cabbage(tmp_path, 'hslider channel("a") range(0, 1, 0.25, 1, 0.25)',
                     'gia cabbageGetValue "a"\ninstr 1\naout = gia\nout aout\nendin')
    for flags, level in [((), 0.25), (("--set", "a=0.7"), 0.75), (("--set", "a=9"), 1)]:
        assert render(tmp_path, source, *flags)[0, 0] == level


def test_a_panel_may_follow_the_document(tmp_path):
    source = csd(tmp_path / "a.csd", "instr 1\nendin")
    source.write_text(source.read_text() + '<cabbage>\ncheckbox channel("late")\n</cabbage>')
    assert list(ports(source)) == ["late"]


def test_changes_fire_once_and_name_their_channel(tmp_path):
    source = cabbage(tmp_path, 'hslider channel("a") range(0, 9, 1)\nhslider channel("b")', """
instr 1
Snames[] fillarray "a", "b"
kperiod = timeinstk()
ka, kmoved cabbageGetValue "a"
printf "%d a is %d\\n", kmoved * kperiod, kperiod, ka
Sname, kany cabbageChanged Snames
printf "%d %s changed\\n", kany * kperiod, kperiod, Sname
kindex, krose cabbageChanged Snames, 0.5, 0
printf "%d number %d rose\\n", krose * kperiod, kperiod, kindex
kall[], kfired[] cabbageGetValue Snames
printf "%d b is %d\\n", kfired[1] * kperiod, kperiod, kall[1]
cabbageSetValue "b", 0, kperiod == 8 ? 1 : 0
endin""")
    changes = events(tmp_path / "e", {"at": 64 / 48000, "op": "set", "port": "a", "value": 5},
                     {"at": 128 / 48000, "op": "set", "port": "b", "value": 1})
    assert printed(tmp_path, source, "--events", changes) == [
        "3 a is 5", "3 a changed", "5 b changed", "5 number 1 rose", "5 b is 1", "9 b changed",
        "9 b is 0"]


def test_widgets_are_stored_changed_and_made_with_nothing_drawn(tmp_path):
    source = cabbage(tmp_path, """label channel("sign") bounds(1, 2, 3, 4) text("old")
combobox channel("menu") items("x", "y")""", """
cabbageCreate "rslider", sprintf({{channel("made%d") range(0, 50, 7) _kind(1)}}, 1)
instr 1
cabbageSet "sign", {{pos(10, 20) colour(9, 8, 7) text("a, b")}}
cabbageSet "sign", "width", 30
cabbageSet "menu", "value", 2
ibounds[] cabbageGet "sign", "bounds"
icolour[] cabbageGet "sign", "colour"
Stext cabbageGet "sign", "text"
Sitems[] cabbageGet "menu", "items"
Smade[] cabbageGetWidgetChannels "_kind(1)"
irange[] cabbageGet Smade[0], "range"
prints "%d %d %d %d\\n", ibounds[0], ibounds[1], ibounds[2], ibounds[3]
prints "%d %d %s %s\\n", icolour[0], icolour[3], Stext, Sitems[chnget:i("menu") - 1]
prints "%d %s %d %d\\n", lenarray(Smade), Smade[0], irange[1], irange[2]
prints "%s\\n", cabbageGetFileNoExtension(strcat(chnget:S("CSD_PATH"), ".wav"))
cabbageSet timeinstk() == 3 ? 1 : 0, "sign", "visible", 0
kvisible, kchanged cabbageGet "sign", "visible"
printf "%d visible %d\\n", kchanged, timeinstk(), kvisible
endin""")
    assert ports(source)["made1"] == {"default": 7, "min": 0, "max": 50}
    assert printed(tmp_path, source, "--set", "made1=12") == [
        "10 20 30 4", "9 255 a, b y", "1 made1 50 12", tmp_path.name, "3 visible 0"]


def test_what_is_not_supported_is_named(tmp_path):
    source = cabbage(tmp_path, 'form import("a.plant")\nfilebutton channel("file")\n'
                               'combobox channel("list") populate("*.wav")\npresetbutton')
    said = succeed(orchard("inspect", source)).stderr
    for line, name in enumerate(["import()", "filebutton 'file'", "populate()", "preset"], 2):
        assert any(f"a.csd:{line}: " in row and name in row for row in said.splitlines())
    done = orchard("inspect", cabbage(tmp_path, "", "instr 1\ncabbageMidiSender\nendin"))
    assert done.returncode == 1
    assert "a.csd:9: Cabbage's opcode cabbageMidiSender is not supported" in done.stderr
