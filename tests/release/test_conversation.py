"""The studio answers a release's pages as that release did, and recovers its unsaved work."""
import json
import shutil

import pytest

from frozen import assert_kept, by, differences, hold, is_recording, mask, some_opcodes, stored


@pytest.fixture
def served(studio, project):
    """The studio makes its folder, so it comes before the project is copied there."""
    return studio


def steady(message):
    """A message without what differs from run to run."""
    message = dict(message)
    if message["type"] == "meters":
        message = mask(message, "seconds", "load", "dropouts")
        message["nodes"] = {path: mask(node, "load") for path, node in message["nodes"].items()}
    result = message.get("result") or {}
    if "types" in result:
        message["result"] = result | {"types": by("name", result["types"])}
    if "opcodes" in result:
        message["result"] = result | {"opcodes": some_opcodes(result["opcodes"])}
    if {"file", "seconds"} <= set(result):
        message["result"] = mask(result, "seconds")
    return message


def picture(page):
    """All that the states so far have told a page."""
    return page.state | {"nodes": {
        path: mask(node, "version") | {"ports": by("name", node["ports"])}
        for path, node in page.nodes.items()}}


def changes(old, new):
    """Only what a step changed is stored, which keeps the file small."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    return ({key: changes(old.get(key), value) for key, value in new.items()
             if key not in old or old[key] != value}
            | {key: "<gone>" for key in old if key not in new})


def changed(old, change):
    if not (isinstance(old, dict) and isinstance(change, dict)):
        return change
    return {key: value for key, value in (old | {
        key: changed(old.get(key), value) for key, value in change.items()}).items()
        if value != "<gone>"}


def take_step(step, page, other):
    """A step is a request, or the part of a pushed message that is to be waited for."""
    if "op" in step:
        return steady(page.ask(**step))
    wanted = step["await"]

    def fits(message):
        return not differences(wanted, message)

    if wanted["type"] == "sound":
        page.next("sound", lambda _: abs(page.sound[-1] - wanted["frame"]).max() < 1e-6)
        return wanted
    if wanted["type"] == "log":
        # A line may come before the reply to the request that led to it.
        line = next(filter(fits, page.logs), None) or page.next("log", fits)
        page.logs.remove(line)
        return line
    return steady((other if wanted["type"] == "presence" else page).next(wanted["type"], fits))


def test_the_conversation(release, served):
    page = served.start("small.orchard")
    other = None
    steps = [json.loads(line) for line in (release / "requests.jsonl").read_text().splitlines()]
    heard = {"start": ({"peer": page.peer}, picture(page))}
    for number, step in enumerate(steps, 1):
        if step.get("op") == "presence":
            # A page that is not read is dropped, so the one that hears this comes only now.
            other = served.page()
        heard[f"{number} {step.get('op', 'await')}"] = take_step(step, page, other), picture(page)

    short, before = {}, {}
    for name, (message, state) in heard.items():
        short[name], before = {"message": message, "state": changes(before, state)}, state
    expected = {}
    for name, old in stored(release / "recorded/conversation.json", short).items():
        expected = changed(expected, old["state"])
        assert_kept([old["message"], expected], list(heard[name]), f"line {name}")


def test_the_routes(release, served):
    served.start()
    answers = {}
    for path in "/", "/index.html", "/field.html", "/assets/main.js", "/assets/none.js", "/none":
        for name, query in (path, ""), (path + "?token", "?" + served.query):
            answer = served.get(path + query)
            answers[name] = {"status": answer.status}
            if answer.status == 200:
                answers[name] |= {"text": answer.text, "type": answer.getheader("Content-Type")}
    home = "/?" + served.query
    answers["/ws"] = {"status": served.get("/ws").status}
    answers["POST"] = {"status": served.get(home, "POST").status}
    answers["another origin"] = {"status": served.get(home, Origin="http://localhost:1").status}
    served.kill()
    hold(release / "recorded/routes.json", answers)


@pytest.mark.parametrize("name, words", [("small", ["small.orchard"]), ("small", []), ("", [])])
def test_an_autosave_is_recovered(release, served, name, words):
    kept = release / f"recorded/autosave-{name or 'untitled'}.orchard"
    autosave = served.folder / (f".{name}" * bool(name) + ".autosave.orchard")
    if is_recording(kept):
        page = served.start(*words)
        page.do("add", node="unsaved", type="delay", set={"time": 0.125}, view={"x": 1, "y": 2})
        page.do("connect", **{"from": "unsaved.out", "to": "output.in"})
        served.kill()
        shutil.move(autosave, kept)
    shutil.copy(kept, autosave)

    page = served.start(*words)
    assert page.state["recovered"] and page.state["modified"]
    assert page.state["file"] == (f"{name}.orchard" if name else None)
    assert_kept(json.loads(kept.read_text()), page.patch)
    assert page.value("unsaved", "time") == 0.125
    assert [path for path, node in page.nodes.items() if "error" in node] == []
    served.kill()
