// How a document's channels become ports, and what goes through them.
#include <cmath>

#include "core/audio_buffer.hpp"
#include "csound/document/csd_node.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

Port port_of(const Rig& rig, const std::string& name) {
  for (Port port : rig.engine->info().ports) {
    if (port.name == "main." + name) {
      port.name = name;
      return port;
    }
  }
  return {"(missing)"};
}

std::string shows(const std::string& header, const std::string& value) {
  return csd(
      "ksmps = 16\n0dbfs = 1\n" + header + "\ninstr 1\naout = " + value + "\nout aout\nendin",
      "i1 0 9");
}

TEST(Ports, DeclarationsGiveRangesDefaultsAndCurves) {
  const Rig rig(csd(R"(
    chn_k "pitch", 1, 3, 440, 20, 2 * 1000
    chn_k "voices", "rw", 1, 4, 1, 8
    chn_k "meter", 2
    chn_a "side", 1
    chn_S "label", 2
    gkgain chnexport "gain", 1, 3, 0.5, 0.01, 2
    chn_k sprintf("band%d", 1), 1, 2, 0.25, 0, 1)"));
  using enum PortType;
  using enum Direction;
  EXPECT_EQ(port_of(rig, "pitch"),
            (Port{"pitch", control, input, 0, 440, Range{20, 2000}, "", Curve::exponential}));
  EXPECT_EQ(port_of(rig, "voices"),
            (Port{"voices", control, both, 0, 4, Range{1, 8}, "", Curve::integer}));
  EXPECT_EQ(port_of(rig, "meter"), (Port{"meter", control, output}));
  EXPECT_EQ(port_of(rig, "side"), (Port{"side", audio, input, 1}));
  EXPECT_EQ(port_of(rig, "label"), (Port{"label", text, output}));
  EXPECT_EQ(port_of(rig, "gain"),
            (Port{"gain", control, input, 0, 0.5, Range{0.01, 2}, "", Curve::exponential}));
  EXPECT_EQ(port_of(rig, "band1"), (Port{"band1", control, input, 0, 0.25, Range{0, 1}}));
}

TEST(Ports, ChannelsThatAreOnlyUsedAreFoundWithoutPlaying) {
  Rig rig;
  rig.folder.write("more.udo", "opcode More, k, 0\nxout chnget:k(\"in-include\")\nendop");
  must(rig.load(csd(R"(#include "more.udo"
    #define NAME #"by-macro"#
    instr Never
      Sname = "by-variable"
      kx = chnget:k("In Control 0") + chnget:k($NAME) + chnget:k(Sname)
      chnset kx, "Out Control 0"
      Stext chnget "words"
      chnmix a(kx), "bus"
      abus chnget "bus"
      kplay chnget "play"
      ; kold chnget "in-comment"
    endin)")));
  for (const char* name : {"In Control 0", "by-macro", "by-variable", "in-include", "chn-play"}) {
    EXPECT_EQ(port_of(rig, name), (Port{name, PortType::control, Direction::input}));
  }
  EXPECT_EQ(port_of(rig, "Out Control 0").direction, Direction::output);
  EXPECT_EQ(port_of(rig, "words").type, PortType::text);
  EXPECT_EQ(port_of(rig, "bus"), (Port{"bus", PortType::audio, Direction::output, 1}));
  EXPECT_EQ(port_of(rig, "in-comment").name, "(missing)");
  EXPECT_EQ(port_of(rig, "play").type, PortType::trigger);
}

TEST(Ports, NumberedControlsGoInAndComeOut) {
  Rig rig(csd(R"(
    chn_k "In Control 0", 1
    chn_k "Out Control 0", 2
    instr 1
      chnset chnget:k("In Control 0") * 2, "Out Control 0"
    endin
    schedule(1, 0, -1))"));
  rig.set(0, "main.In Control 0", 21);
  rig.run(64);
  EXPECT_EQ(rig.value("Out Control 0"), 42);
}

TEST(Ports, DefaultsApplyAndValuesAreClampedAndRounded) {
  Rig rig(shows(R"(chn_k "n", 1, 1, 3, 1, 8)", R"(chnget:k("n"))"));
  EXPECT_EQ(rig.run(16)[0][0], 3);
  rig.set(0, "n", 4.6);
  EXPECT_EQ(rig.run(16)[0][0], 5);
  rig.set(0, "n", 100);
  EXPECT_EQ(rig.run(16)[0][0], 8);
}

TEST(Ports, AValueThatTheHeaderSetsIsTheDefault) {
  Rig rig(shows(R"(chnset 0.25, "x")", R"(chnget:k("x"))"));
  EXPECT_EQ(port_of(rig, "x").default_value, 0.25);
  EXPECT_EQ(rig.run(16)[0][0], 0.25);
}

TEST(Ports, AValueSetBeforePlayIsSeenAtInitTime) {
  const std::vector<std::string> documents{
      shows("", R"(chnget:i("x"))"),
      shows(R"(gix chnget "x")", "gix"),
      shows("opcode Read, i, 0\nxout chnget:i(\"x\")\nendop\ngix Read", "gix"),
      shows("gix chnexport \"x\", 1\ngiy = gix * 1", "giy"),
      shows("chn_k \"x\", 1\ngix chnget sprintf(\"%s\", \"x\")", "gix"),
      shows(R"-(gix chnget sprintf("%s", "x"))-", "gix")};
  for (const std::string& document : documents) {
    for (const bool offline : {true, false}) {
      Rig rig(Settings{.offline = offline, .autoplay = false});
      must(rig.load(document, {{"x", 0.125}}));
      rig.trigger(0, "play");
      EXPECT_EQ(rig.run(256)[0].back(), 0.125) << document;
      rig.set(256, "x", 0.75);
      rig.trigger(256, "play");
      EXPECT_EQ(rig.run(256)[0].back(), 0.75) << document;
    }
  }
}

TEST(Ports, ASpareIsRemadeAheadWhenAValueThatItsHeaderReadsHasSettled) {
  Rig rig(shows(R"(gix chnget "x")", "gix"), {.autoplay = false});
  rig.set(0, "x", 0.5);
  rig.run(256);
  rig.trigger(256, "play");
  EXPECT_EQ(rig.run(1)[0][0], 0.5);
  EXPECT_EQ(must(rig.engine->read_node("main")).late_plays, 0);
}

TEST(Ports, AChannelThatTheDocumentAlsoWritesIsNotOverwritten) {
  Rig rig(csd("ksmps = 16\ninstr 1\nchnset chnget:k(\"sum\") + 1, \"sum\"\nendin", "i1 0 9"));
  rig.set(0, "sum", 100);
  rig.run(160);
  EXPECT_EQ(rig.value("sum"), 110);
}

TEST(Ports, StringsGoInAndComeOutAsEvents) {
  Rig rig(csd(R"(ksmps = 16
    instr 1
      Sin chngetks "name"
      chnsetks sprintfk("hello %s", Sin), "greeting"
    endin)",
              "i1 0 9"));
  const std::string long_name(3000, 'x');
  must(rig.engine->send(Event::text(0, rig.port("name"), "ada")));
  must(rig.engine->send(Event::text(20, rig.port("name"), long_name)));
  rig.run(64);
  const PortId greeting = rig.port("greeting");
  EXPECT_EQ(rig.sent, (std::vector<Rig::Sent>{{0, greeting, "hello ada"},
                                              {32, greeting, "hello " + long_name}}));
}

TEST(Ports, TheHeaderSeesAString) {
  Rig rig(Settings{});
  must(rig.load(shows(R"(gix strlen chnget:S("file"))", "gix"), {{"file", "four"}}));
  EXPECT_EQ(rig.run(256)[0].back(), 4);
  must(rig.engine->send(Event::text(0, rig.port("file"), "sixsix")));
  rig.trigger(0, "play");
  EXPECT_EQ(rig.run(256)[0].back(), 6);
}

TEST(Ports, AudioChannelsAreScaledLikeTheMainOnes) {
  const Folder folder;
  const auto path = folder.write("a.csd", csd(R"(ksmps = 8
    0dbfs = 100
    instr 1
      aside chnget "side"
      out aside + 25
      chnset aside * 2, "send"
    endin)",
                                              "i1 0 9"));
  std::vector<std::filesystem::path> files;
  const auto node = must(csound::CsdNode::load(must(csound::read_document(path, false, files)),
                                               {.block_multiple = 8, .offline = true}, {}));
  const AudioBuffer inputs(2, 16);
  const AudioBuffer outputs(2, 16);
  inputs[1][11] = 0.25F;
  EventBuffer sent(16);
  const std::array play{Event::trigger(0, csound::play_port)};
  node->process({0, 16, inputs.view(), outputs.channels(), play, sent});
  EXPECT_FLOAT_EQ(outputs[0][10], 0.25F);
  EXPECT_FLOAT_EQ(outputs[0][11], 0.5F);
  EXPECT_FLOAT_EQ(outputs[1][10], 0);
  EXPECT_FLOAT_EQ(outputs[1][11], 0.5F);
}

TEST(Ports, AnyChannelCountAndFullScalePassThrough) {
  Rig rig(
      csd("ksmps = 1\nnchnls = 5\nnchnls_i = 3\ninstr 1\n"
          "outch 5, inch(1), 4, inch(2), 1, inch(3)\nendin",
          "i1 0 9"));
  rig.input = {noise(100, 1), noise(100, 2), noise(100, 3)};
  EXPECT_EQ(rig.run(100),
            (Audio{rig.input[2], Signal(100), Signal(100), rig.input[1], rig.input[0]}));
}

TEST(Ports, ThousandsOfNotesInOneFrameAllArrive) {
  Rig rig(csd("massign 0, 1\ninstr 1\nchnset chnget:i(\"count\") + 1, \"count\"\nturnoff\nendin"),
          {.offline = true, .event_capacity = 8192});
  for (int i = 0; i < 3000; ++i) {
    rig.midi(5, {0x90, static_cast<std::uint8_t>(i % 128), 100});
    rig.score(5, "i 1 0 1 ; with a comment");
  }
  rig.run(64);
  EXPECT_EQ(rig.value("count"), 6000);
}

TEST(Ports, MidiComesOutAtItsFrameAndAStopEndsItsNotes) {
  Rig rig(csd("ksmps = 48\ninstr 1\nnoteondur 2, 64, 99, 5\nendin", "i1 0.002 9"));
  rig.trigger(500, "stop");
  rig.run(600);
  const PortId out = rig.port("midi-out");
  EXPECT_EQ(rig.sent, (std::vector<Rig::Sent>{{96, out, "\x91\x40\x63"},
                                              {500, out, std::string("\x81\x40\0", 3)},
                                              {500, rig.port("finished"), ""}}));
}

TEST(Ports, TheDocumentRunsAtTheHostsRate) {
  for (const char* header : {"ksmps = 10", "kr = 48000", "kr = 4800\nksmps = 10"}) {
    Rig rig(csd(std::string(header) + "\n0dbfs = 1\ninstr 1\nout poscil(1, 1000)\nendin", "i1 0 9"),
            {.sample_rate = 8000, .offline = true});
    const Signal out = rig.run(16)[0];
    for (int i = 0; i < 16; ++i) EXPECT_NEAR(out[i], std::sin(M_PI * i / 4), 1e-6) << header;
  }
}

TEST(Ports, AnEscapeInAChannelsNameGivesOnePort) {
  Rig rig(csd(R"(chn_k "a\\b\101", 1, 2, 0.5, 0, 1)"));
  const auto ports = rig.engine->info().ports;
  EXPECT_EQ(std::ranges::count(ports, PortType::control, &Port::type), 1);
  EXPECT_EQ(rig.value("a\\bA"), 0.5);
}

}  // namespace
}  // namespace orchard::test
