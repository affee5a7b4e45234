"""Compares what a build does with what a release did."""
import json
import math
import os

# These hold the user's own names, so one more is a change and not a new feature.
CLOSED = ("/nodes", "/expose", "/set")


def is_number(value):
    return isinstance(value, (int, float)) and not isinstance(value, bool)


def differences(old, new, where="", within=1e-6):
    """What `new` has lost or changed. It may have more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        found = [f"{where}/{key} is lost" for key in old if key not in new]
        if where.endswith(CLOSED):
            found += [f"{where}/{key} was not there" for key in new if key not in old]
        return found + [one for key in old if key in new
                        for one in differences(old[key], new[key], f"{where}/{key}", within)]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [one for place, pair in enumerate(zip(old, new))
                for one in differences(*pair, f"{where}/{place}", within)]
    if is_number(old) and is_number(new):
        # Identifiers are large whole numbers, which a tolerance would let drift.
        is_whole = isinstance(old, int) and isinstance(new, int)
        is_same = old == new if is_whole else math.isclose(old, new, rel_tol=within,
                                                           abs_tol=within / 1000)
    else:
        is_same = type(old) is type(new) and old == new
    return [] if is_same else [f"{where} was {old!r}, and is {new!r}"]


def assert_kept(old, new, where="", within=1e-6):
    found = differences(old, new, where, within)
    assert not found, "\n".join(found[:30])


def is_recording(path):
    """A stored file is written once, and never replaced."""
    return os.environ.get("ORCHARD_RECORD") == "1" and not path.exists()


def stored(path, now):
    """The release's dictionary, which has a line for each key. When recording, it is `now`."""
    if is_recording(path):
        lines = (f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'))}"
                 for key, value in now.items())
        path.parent.mkdir(exist_ok=True)
        path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    return json.loads(path.read_text())


def hold(path, now, within=1e-6):
    assert_kept(stored(path, now), now, path.name, within)


def by(key, entries):
    """A list that may grow is compared by a key of its entries, and not by their places."""
    return {entry[key]: {name: value for name, value in entry.items() if name != key}
            for entry in entries}


def masked(value):
    """Only the keys and the kinds of their values."""
    if isinstance(value, dict):
        return {key: masked(inner) for key, inner in value.items()}
    return None if value is None else "<number>" if is_number(value) else \
        f"<{type(value).__name__}>"


def mask(entry, *keys):
    return entry | {key: masked(entry[key]) for key in keys if key in entry}


def some_opcodes(entries):
    """The rest are Csound's to change, and the manual's words are there only if it is installed."""
    return {f"{one['out']} {one['name']} {one['in']}":
            mask(one, "description", "arguments", "results")
            for one in entries if one["name"] in ("moogladder", "delayr", "meshreverb")}
