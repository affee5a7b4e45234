"""Runs one opcode as a node and as a line in an instrument. Meant for a child process."""
import ctypes
import json
import os
import re
from ctypes import byref, c_char_p, c_double, c_int32, c_size_t, c_uint32, c_uint64, c_void_p

import numpy as np

import opcode_arguments
from support import BUILD

RATE, PERIOD, FRAMES, CHANNELS, SECONDS, SEED = 44100, 32, 6144, 4, 0.11, 7
LEAD = 512  # frames before a note, in which its wires fade in
TRACKS = {"partials", "trcross", "trfilter", "trhighest", "trlowest", "trmix", "trscale", "trshift",
          "trsplit"}
# For opcodes that take these from what their results are.
RESULTS = {"bformdec1": "aa", "bformdec2": "aa", "bformenc1": "aaaa", "bformdec": "aa",
           "bformenc": "aaaa", "loscilphs": "aa", "loscil3phs": "aa", "mp3in": "aa",
           "sndwarpst": "aa"}
LENGTHS = {"bformdec1": 2, "bformdec2": 2, "bformenc1": 4, "shiftin": 64}
OPERATORS = {"add": "{} + {}", "sub": "{} - {}", "mul": "{} * {}", "div": "{} / {}",
             "mod": "{} % {}", "array_get": "{}[{}]"}


def sound(frames, pitch):
    time = np.arange(frames) / RATE
    hiss = np.random.default_rng(pitch).uniform(-0.02, 0.02, frames)
    return (hiss + sum(np.sin(2 * np.pi * pitch * n * time) * 0.3 / n for n in range(1, 9)))


INPUT = np.stack([sound(FRAMES, 220), sound(FRAMES, 331)], axis=1).astype(np.float32)
INPUT_AS_DOUBLES = INPUT.astype(np.float64)


class Config(ctypes.Structure):
    _fields_ = [("size", c_uint32), ("flags", c_uint32), ("rate", c_double),
                ("numbers", c_int32 * 4), ("layout", c_char_p)]


class Notice(ctypes.Structure):
    _fields_ = [("size", c_uint32), ("kind", c_int32), ("port", c_uint32), ("voice", c_uint64),
                ("data", c_char_p), ("data_size", c_size_t)]


class Refusal(Exception):
    pass


class Twins:
    """A patch and an instrument that are written side by side."""

    def __init__(self):
        self.nodes, self.wires, self.lines, self.header = {}, [], [], []
        self.sounds = self.heard = 0

    def table(self, name):
        gen, size, arguments = opcode_arguments.TABLES[name]
        pairs = [self.table(one) if one in opcode_arguments.TABLES else (one, json.dumps(one))
                 for one in arguments]
        variable = f"gi{len(self.header)}"
        self.header.append(f"{variable} ftgen 0, 0, {size}, {gen}, "
                           + ", ".join(text for _, text in pairs))
        return {"gen": gen, "size": size, "args": [spec for spec, _ in pairs]}, variable

    def source(self, kind, word):
        """A port and a variable that carry an audio signal, a spectrum or an audio array."""
        if kind == "a" and word == "~":
            self.sounds += 1
            channel = (self.sounds - 1) % 2
            self.lines.append(f"ain{self.sounds} inch {channel + 1}")
            return f"input.out:{channel}", f"ain{self.sounds}"
        if kind == "a":
            # A wire holds a float.
            return self.add("upsamp", ["a"], [("k", repr(float(np.float32(word))))])[0]
        if kind == "a[]":
            file = "four.wav" if word == "~" else "ones.wav"
            return self.add("diskin2", ["a[]"], [("S", file)])[0]
        if word == "stock":
            return self.add("fm4voice", ["i[]"], [])[0]
        if word == "square":
            return self.add("init", [kind], [("i", "4"), ("i", "4")])[0]
        numbers = [("i", number) for number in ("1024", "256", "1024", "1")]
        if word == "~":
            return self.add("pvsanal", ["f"], [("a", "~"), *numbers])[0]
        pair = self.add("pvsifd", ["f", "f"], [("a", "~"), *numbers[:2], numbers[3]])
        if word != "tracks":
            return pair[word == "phases"]
        return self.add("partials", ["f"], [("f", pair[0]), ("f", pair[1]), ("k", ".003"),
                                            ("k", "1"), ("k", "3"), ("i", "100")])[0]

    def argument(self, name, port, kind, word):
        """Gives it to the node, and returns it as the instrument has it."""
        node = self.nodes[name]
        variable = f"{kind[0]}{name}{port}"
        if isinstance(word, tuple) or kind in ("a", "f", "a[]") or word in ("square", "stock"):
            source, variable = word if isinstance(word, tuple) else self.source(kind, word)
            self.wires.append([source, f"{name}.{port}"])
        elif kind.endswith("[]"):
            items = word.strip("[]").split(",")
            if len(items) == 1:
                items = [0.1 + index * 7 % 11 / 16 for index in range(int(items[0]))]
            node["arrays"][port] = items = items if kind == "S[]" else [*map(float, items)]
            self.lines.append(f"{variable}[] fillarray {json.dumps(items)[1:-1]}")
        elif kind == "S":
            node["set"][port] = word
            return json.dumps(word)
        else:
            if word in opcode_arguments.TABLES:
                node["tables"][port], word = self.table(word)
            else:
                word = node["set"][port] = 0.4 if word == "~" else float(word)
            self.lines.append(f"{variable} init {word}")
        return variable

    def add(self, opcode, results, arguments):
        name = f"n{len(self.nodes)}"
        node = self.nodes[name] = {
            "type": "opcode", "name": opcode, "out": "".join(results), "seed": SEED,
            "in": "".join(kind for kind, _ in arguments), "note": "only",
            "start": LEAD / RATE, "duration": SECONDS,
            "set": {}, "tables": {}, "arrays": {}}
        given = [self.argument(name, f"in{index}", *pair) for index, pair in enumerate(arguments)]
        variables = [f"{kind[0]}{name}out{index}" for index, kind in enumerate(results)]
        targets = [variable + kind[1:] for variable, kind in zip(variables, results)]
        if opcode in LENGTHS and results[0].endswith("[]"):
            node["arrays"]["out0"] = LENGTHS[opcode]
            self.lines.append(f"{targets[0]} init {LENGTHS[opcode]}")
            targets = variables
        if opcode in OPERATORS:
            self.lines.append(f"{targets[0]} = {OPERATORS[opcode].format(*given)}")
        elif len(opcode) == 1:
            self.lines.append(f"{targets[0]} = {opcode}({', '.join(given)})")
        else:
            self.lines.append(f"{', '.join(targets)} {opcode} {', '.join(given)}")
        return [(f"{name}.out{index}", variable) for index, variable in enumerate(variables)]

    def listen(self, kind, signal, has_tracks):
        """Turns a result into audio, on the next channel."""
        if self.heard == CHANNELS or kind == "S[]":
            return
        if kind == "f" and has_tracks:
            signal, = self.add("tradsyn", ["a"], [("f", signal), ("k", "1"), ("k", "1"),
                                                  ("k", "100"), ("i", "cosine")])
        elif kind == "f":
            signal, = self.add("pvsynth", ["a"], [("f", signal)])
        elif kind != "a":
            if kind == "S":
                signal, = self.add("strlenk", ["k"], [("S", signal)])
            elif kind.endswith("[]"):
                signal, = self.add("sumarray", [kind[0]], [(kind, signal)])
            if kind != "a[]":
                signal, = self.add("upsamp", ["a"], [("k", signal)])
        self.wires.append([signal[0], f"output.in:{self.heard}"])
        self.heard += 1
        self.lines.append(f"outch {self.heard}, {signal[1]}")

    def patch(self):
        return json.dumps({"orchard": 1, "channels": {"in": 2, "out": CHANNELS},
                           "nodes": self.nodes, "connections": self.wires})

    def orchestra(self):
        return "\n".join([*self.header, "instr 1", f"seed {SEED}", f"rndseed sqrt({SEED + 0.5})",
                          *self.lines, "endin",
                          f"schedule 1, 0, {SECONDS}\n"])


def split(letters):
    return re.findall(r".(?:\[\])?", letters)


def plan(entry, is_zero=False):
    """Twins for one signature. With `is_zero`, every number but a table's is 0."""
    name, words = entry["name"], opcode_arguments.listed(entry["name"], entry["in"])
    kinds = []
    for slot in split(entry["in"]):
        if slot in "mnzyWMNZ":
            count = len(words) - len(kinds) if words else 2
            letters = {"m": "i", "n": "i", "y": "a", "W": "S", "Z": "ka"}.get(slot, "k")
            kinds += list(letters * count)[:count]
            break
        if slot not in "opqvjhOPVJ" or len(words or []) > len(kinds):
            rate = "a" if not kinds and entry["out"][:1] == "a" else "k"
            kinds.append(slot.translate(str.maketrans("opqvjhTOPVJU.x", "iiiiiiikkkkkk" + rate)))
    labels = entry["arguments"] + [""] * len(kinds)
    words = [word if word != "_" else opcode_arguments.guess(kind, label, index == 0)
             for index, (kind, label, word)
             in enumerate(zip(kinds, labels, (words or []) + ["_"] * len(kinds)))]
    words = [f"[{word},{word}]" if kind[1:] and kind != "a[]" and word[0] not in "[s" else word
             for kind, word in zip(kinds, words)]
    words = [word.replace("~", ".4") if kind[0] in "ik" else word
             for kind, word in zip(kinds, words)]
    if is_zero:
        words = [re.sub(r"^[-.\d]+$", "0", word) if kind != "S" else word
                 for kind, word in zip(kinds, words)]
    slots = split(entry["out"])
    results = [re.sub("[msX]", "a", re.sub("[zN]", "k", slot.replace("I", "i").replace("F", "f")))
               for index, slot in enumerate(slots) if index == 0 or slot not in "mzIFXN"]
    if name in RESULTS and "[" not in entry["out"]:
        results = split(RESULTS[name])
    twins = Twins()
    # Their first argument may be a sound file's number, and not its name.
    words = [str(1 + word.endswith("mp3")) if kind == "i" and re.search(r"\.[a-z]", word) else word
             for kind, word in zip(kinds, words)]
    for kind, signal in zip(results, twins.add(name, results, list(zip(kinds, words)))):
        # A sum takes only one dimension.
        if name != "setrow":
            twins.listen(kind, signal, name in TRACKS)
    return twins


class Bench:
    """An engine and a stock Csound, started once so that each child inherits them."""

    def __init__(self):
        self.c = ctypes.CDLL(None)
        self.orchard = ctypes.CDLL(str(BUILD / "lib/liborchard.so"))
        self.orchard.orchard_last_error.restype = c_char_p
        self.engine = c_uint64()
        offline_with_input = 16 | 2
        self.call("create", byref(Config(ctypes.sizeof(Config), offline_with_input, RATE,
                                         (c_int32 * 4)(PERIOD))), byref(self.engine))
        self.input = np.concatenate([np.zeros((LEAD, 2), np.float32), INPUT])
        self.output = np.zeros((LEAD + FRAMES, CHANNELS), np.float32)
        with open("empty.orchard", "w") as file:
            file.write(Twins().patch())
        # An engine keeps its Csound instance from the first opcode on, even one that is refused.
        with open("first.orchard", "w") as file:
            file.write(Twins().patch().replace("{}", '{"a": {"type": "opcode", "name": ""}}'))
        self.orchard.orchard_load(self.engine, b"first.orchard")

        self.csound = ctypes.CDLL("libcsound64.so.6.0")
        for name in "Create", "GetSpin", "GetSpout":
            getattr(self.csound, "csound" + name).restype = c_void_p
        self.stock = c_void_p(self.csound.csoundCreate(None))
        self.csound.csoundCreateMessageBuffer(self.stock, 0)
        self.csound.csoundSetHostImplementedAudioIO(self.stock, 1, 0)
        for option in b"-n", b"-d", b"-m0":
            self.csound.csoundSetOption(self.stock, option)
        self.csound.csoundLoadPlugins(self.stock, b"own")
        header = f"sr = {RATE}\nksmps = {PERIOD}\nnchnls = {CHANNELS}\nnchnls_i = 2\n0dbfs = 1\n"
        header += "instr 2\nturnoff2 1, 0, 0\nturnoff\nendin\n"
        self.csound.csoundCompileOrc(self.stock, header.encode())
        self.csound.csoundStart(self.stock)

    def call(self, name, *arguments):
        if getattr(self.orchard, "orchard_" + name)(*arguments) != 0:
            raise Refusal(self.orchard.orchard_last_error().decode(errors="replace"))

    def run(self, path, frames):
        self.call("load", self.engine, path.encode())
        self.call("process_interleaved", self.engine, c_void_p(self.input.ctypes.data), 2,
                  c_void_p(self.output.ctypes.data), CHANNELS, frames)
        self.call("pump", self.engine)
        notice, errors = Notice(ctypes.sizeof(Notice)), []
        while self.orchard.orchard_poll(self.engine, byref(notice)) == 0:
            if notice.kind == 4:
                errors.append(notice.data.decode(errors="replace"))
        if errors:
            raise Refusal(errors[0])

    def as_node(self, twins, frames=FRAMES):
        with open("trial.orchard", "w") as file:
            file.write(twins.patch())
        self.run("empty.orchard", LEAD)
        self.c.srand(1)
        self.run("trial.orchard", LEAD + frames)
        return self.output[LEAD:].copy()

    def growth(self):
        """The blocks and the files that are left behind each time that it is made and destroyed."""
        held = []
        for _ in range(4):
            self.run("empty.orchard", LEAD + 64)
            self.run("trial.orchard", LEAD + 64)
            blocks = ctypes.c_long.in_dll(self.c, "live_blocks").value
            held.append((blocks, len(os.listdir("/proc/self/fd"))))
        # A leak shows in every cycle, and a queue that takes another block in only one.
        return np.median(np.diff(held, axis=0), axis=0).clip(0).tolist()

    def in_instrument(self, twins):
        """Silence if Csound refuses it."""
        self.c.srand(1)
        heard = np.zeros((FRAMES, CHANNELS))
        if self.csound.csoundCompileOrc(self.stock, twins.orchestra().encode()) != 0:
            return heard
        spin, spout = self.csound.csoundGetSpin(self.stock), self.csound.csoundGetSpout(self.stock)
        first_in, first_out = INPUT_AS_DOUBLES.ctypes.data, heard.ctypes.data
        for frame in range(0, FRAMES, PERIOD):
            ctypes.memmove(spin, first_in + frame * 16, PERIOD * 16)
            self.csound.csoundPerformKsmps(self.stock)
            ctypes.memmove(first_out + frame * CHANNELS * 8, spout, PERIOD * CHANNELS * 8)
        self.csound.csoundInputMessage(self.stock, b"i 2 0 1")
        for _ in range(3):
            self.csound.csoundPerformKsmps(self.stock)
        with np.errstate(over="ignore"):
            return heard.astype(np.float32)
