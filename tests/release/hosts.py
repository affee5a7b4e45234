"""Just enough of a host for each plugin format to read identifiers, and to save and load state.

The layouts are the formats' own, so nothing here depends on how Orchard implements them.
"""
import ctypes as c
import io
import re

from plugins import binary_of, with_env
from support import run, succeed

POINTER, TEXT, U32, I32, DOUBLE = c.c_void_p, c.c_char_p, c.c_uint32, c.c_int32, c.c_double


def struct(**fields):
    return type("Struct", (c.Structure,), {"_fields_": list(fields.items())})


def slot(table, place):
    return c.cast(table, c.POINTER(POINTER))[place]


def call(table, place, result, *arguments):
    """Calls the function at a place in a table of pointers."""
    return c.CFUNCTYPE(result)(slot(table, place))(*arguments)


def table_of(*entries):
    table = (POINTER * len(entries))(*(c.cast(entry, POINTER) for entry in entries))
    table.kept = entries
    return table


def read_into(stream, memory, size):
    data = stream.read(size)
    c.memmove(memory, data, len(data))
    return len(data)


def ladspa(path):
    hint = struct(flags=c.c_int, min=c.c_float, max=c.c_float)
    descriptor = struct(id=c.c_ulong, label=TEXT, properties=c.c_int, name=TEXT, maker=TEXT,
                        copyright=TEXT, count=c.c_ulong, kinds=c.POINTER(c.c_int),
                        names=c.POINTER(TEXT), hints=c.POINTER(hint))
    describe = c.CDLL(str(path)).ladspa_descriptor
    describe.restype = c.POINTER(descriptor)
    one = describe(c.c_ulong(0)).contents
    return {"id": one.id, "label": one.label.decode(), "name": one.name.decode(),
            "maker": one.maker.decode(),
            "ports": [{"name": one.names[i].decode(), "kind": one.kinds[i],
                       "hints": one.hints[i].flags, "min": one.hints[i].min,
                       "max": one.hints[i].max} for i in range(one.count)]}


def lv2(path):
    """The URI is the binary's own, and lilv must find the ports under it."""
    describe = c.CDLL(str(binary_of(path))).lv2_descriptor
    describe.restype = c.POINTER(TEXT)
    uri = describe(0)[0].decode()
    text = succeed(run("lv2info", uri, **with_env(LV2_PATH=path.parent))).stdout
    ports = []
    for part in re.split(r"\n\s*Port \d+:\n", text)[1:]:
        facts = dict(re.findall(r"^\s*(Symbol|Name|Minimum|Maximum|Default): +(.*)", part, re.M))
        ports.append({key.lower(): value if key in ("Symbol", "Name") else float(value)
                      for key, value in facts.items()}
                     | {"kind": sorted(re.findall(r"#(\w+)Port\b", part))})
    return {"id": uri, "ports": ports}


class Clap:
    INFO = struct(id=U32, flags=U32, cookie=POINTER, name=c.c_char * 256, module=c.c_char * 1024,
                  min=DOUBLE, max=DOUBLE, default=DOUBLE)
    EVENT = struct(size=U32, time=U32, space=c.c_uint16, type=c.c_uint16, flags=U32, id=U32,
                   cookie=POINTER, note=I32, port=c.c_int16, channel=c.c_int16, key=c.c_int16,
                   value=DOUBLE)
    STREAM = c.CFUNCTYPE(c.c_int64, POINTER, POINTER, c.c_uint64)

    def __init__(self, path):
        # The version at the start of an entry, a descriptor or a host takes two pointers' room.
        self.entry = c.addressof(c.c_char.in_dll(c.CDLL(str(path)), "clap_entry"))
        assert call(self.entry, 2, c.c_bool, bytes(path))
        factory = POINTER(call(self.entry, 4, POINTER, b"clap.plugin-factory"))
        descriptor = call(factory, 1, POINTER, factory, 0)
        self.id, self.name = (c.string_at(slot(descriptor, i)).decode() for i in (2, 3))
        nothing = c.CFUNCTYPE(POINTER)(lambda: None)
        self.host = table_of(POINTER(1 | 1 << 32), None, None, *[TEXT(b"test")] * 4, *[nothing] * 4)
        self.plugin = POINTER(call(factory, 2, POINTER, factory, self.host, self.id.encode()))
        assert call(self.plugin, 2, c.c_bool, self.plugin)
        self.params, self.state = (call(self.plugin, 10, POINTER, self.plugin, name)
                                   for name in (b"clap.params", b"clap.state"))

    def parameters(self):
        for index in range(call(self.params, 0, U32, self.plugin)):
            info = self.INFO()
            assert call(self.params, 1, c.c_bool, self.plugin, index, c.byref(info))
            yield {"id": info.id, "name": info.name.decode(), "flags": info.flags, "min": info.min,
                   "max": info.max, "default": info.default, "is_input": not info.flags & 8}

    def value(self, parameter):
        value = DOUBLE()
        assert call(self.params, 2, c.c_bool, self.plugin, U32(parameter["id"]), c.byref(value))
        return value.value

    def set(self, parameter, value):
        event = self.EVENT(c.sizeof(self.EVENT), 0, 0, 5, 0, parameter["id"], None, -1, -1, -1, -1,
                           value)
        events = table_of(None, c.CFUNCTYPE(U32)(lambda: 1),
                          c.CFUNCTYPE(POINTER)(lambda: c.addressof(event)))
        call(self.params, 5, None, self.plugin, events,
             table_of(None, c.CFUNCTYPE(c.c_bool)(lambda: True)))

    def save(self):
        data = io.BytesIO()
        write = self.STREAM(lambda _, memory, size: data.write(c.string_at(memory, size)))
        assert call(self.state, 0, c.c_bool, self.plugin, table_of(None, write))
        return data.getvalue()

    def load(self, state):
        data = io.BytesIO(state)
        read = self.STREAM(lambda _, memory, size: read_into(data, memory, size))
        assert call(self.state, 1, c.c_bool, self.plugin, table_of(None, read))

    def close(self):
        call(self.plugin, 3, None, self.plugin)
        call(self.entry, 3, None)


def method(face, place, result, *arguments):
    return call(slot(face, 0), place, result, face, *arguments)


class Vst3:
    COMPONENT = bytes.fromhex("E831FF31F2D54301928EBBEE25697802")
    CONTROLLER = bytes.fromhex("DCD7BBE37742448DA874AACC979C759E")
    CLASS = struct(id=c.c_ubyte * 16, cardinality=I32, category=c.c_char * 32, name=c.c_char * 64)
    INFO = struct(id=U32, title=c.c_uint16 * 128, short=c.c_uint16 * 128, unit=c.c_uint16 * 128,
                  steps=I32, default=DOUBLE, group=I32, flags=I32)
    STREAM = c.CFUNCTYPE(I32, POINTER, POINTER, I32, c.POINTER(I32))

    def __init__(self, path):
        self.library = c.CDLL(str(binary_of(path)))
        self.library.ModuleEntry.restype = c.c_bool
        self.library.GetPluginFactory.restype = POINTER
        assert self.library.ModuleEntry(None)
        factory, about = POINTER(self.library.GetPluginFactory()), self.CLASS()
        assert method(factory, 5, I32, 0, c.byref(about)) == 0
        self.id, self.name = bytes(about.id).hex().upper(), about.name.decode()
        self.component, self.controller = POINTER(), POINTER()
        assert method(factory, 6, I32, about.id, self.COMPONENT, c.byref(self.component)) == 0
        assert method(self.component, 3, I32, None) == 0
        assert method(self.component, 0, I32, self.CONTROLLER, c.byref(self.controller)) == 0

    def parameters(self):
        """Of the hidden ones, which stand for MIDI controllers, a few speak for all."""
        for index in range(method(self.controller, 8, I32)):
            info = self.INFO()
            assert method(self.controller, 9, I32, index, c.byref(info)) == 0
            name = bytes(info.title).decode("utf-16-le").partition("\0")[0]
            is_hidden = info.flags & 16
            if not is_hidden or name in ("MIDI CC 0|1", "MIDI CC 1|129", "MIDI CC 15|130"):
                # A host stores automation from 0 to 1, so the curve must stay too.
                curve = [method(self.controller, 12, DOUBLE, U32(info.id), DOUBLE(place))
                         for place in (0, 0.25, 1)]
                yield {"id": info.id, "name": name, "flags": info.flags, "steps": info.steps,
                       "curve": curve, "is_input": not (is_hidden or info.flags & 2)}

    def value(self, parameter):
        number = U32(parameter["id"])
        return method(self.controller, 12, DOUBLE, number,
                      DOUBLE(method(self.controller, 14, DOUBLE, number)))

    def set(self, parameter, value):
        number = U32(parameter["id"])
        place = method(self.controller, 13, DOUBLE, number, DOUBLE(value))
        assert method(self.controller, 15, I32, number, DOUBLE(place)) == 0

    def stream(self, face, place, data):
        def read(_, memory, size, done):
            done[0] = read_into(data, memory, size)
            return 0

        def write(_, memory, size, done):
            done[0] = data.write(c.string_at(memory, size))
            return 0

        refuse = c.CFUNCTYPE(I32)(lambda: -1)
        table = table_of(*[refuse] * 3, self.STREAM(read), self.STREAM(write), refuse, refuse)
        assert method(face, place, I32, table_of(table)) == 0
        return data.getvalue()

    def save(self):
        return self.stream(self.component, 13, io.BytesIO())

    def load(self, state):
        self.stream(self.component, 12, io.BytesIO(state))
        self.stream(self.controller, 5, io.BytesIO(state))

    def close(self):
        method(self.component, 4, I32)
        method(self.controller, 2, U32)
        method(self.component, 2, U32)
        self.library.ModuleExit()
