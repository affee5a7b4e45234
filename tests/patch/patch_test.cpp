// Patch files: loading, saving, reloading, nesting and libraries.
#include "files/text.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

constexpr Settings deaf{.has_input = false, .offline = true};
constexpr Settings live{.has_input = false};

std::string saved(const Rig& rig, const std::string& name = "saved.orchard") {
  must(rig.engine->save(rig.folder.path(name)));
  return must(read_bytes(rig.folder.path(name)));
}

float settled(Rig& rig) { return rig.run(1024)[0].back(); }

std::string steady(const std::string& level) {
  return csd("0dbfs = 1\ninstr 1\naout = " + level + "\nout aout\nendin", "i1 0 99");
}

TEST(PatchFile, AVersion1FileOpensPlaysAndIsSavedUnchanged) {
  Rig rig(Settings{.block_multiple = 16, .offline = true});
  std::filesystem::copy("data", rig.folder.path());
  must(rig.engine->load(rig.folder.path("version1.orchard")));
  rig.input = {noise(64, 1)};
  Signal right(64, 0.25 * 3 + 5);
  std::fill_n(right.begin(), 16, 0);
  EXPECT_EQ(rig.run(64), (Audio{rig.input[0], right}));
  EXPECT_EQ(rig.value("level"), 0.25);
  EXPECT_EQ(saved(rig), must(read_bytes("data/version1.orchard")));
}

TEST(PatchFile, TheSameEditsInAnyOrderSaveTheSameText) {
  std::vector<std::string> adds{"{'op': 'add', 'node': 'a', 'type': 'affine'}",
                                "{'op': 'add', 'node': 'b', 'type': 'count'}"};
  std::vector<std::string> edits{"{'op': 'connect', 'from': 'b.out', 'to': 'a.in'}",
                                 "{'op': 'connect', 'from': 'a.out', 'to': 'output.in'}",
                                 "{'op': 'set', 'port': 'a.offset', 'value': 0.1}",
                                 "{'op': 'set', 'port': 'a.gain', 'value': 2}",
                                 "{'op': 'expose', 'name': 'g', 'port': 'a.gain'}"};
  const auto text = [&] {
    Rig rig;
    for (const auto* commands : {&adds, &edits}) {
      for (const std::string& command : *commands) must(rig.apply(command));
    }
    return saved(rig);
  };
  const std::string forwards = text();
  std::ranges::reverse(adds);
  std::ranges::reverse(edits);
  EXPECT_EQ(text(), forwards);
  EXPECT_TRUE(has(forwards, R"("a": { "type": "affine", "set": { "gain": 2, "offset": 0.1 } })"));
}

TEST(PatchFile, SavingElsewhereKeepsItsPathsGoodAndADocumentSavesAsAPatch) {
  Rig rig(steady("0.5 + chnget:k(\"x\")"), deaf);
  must(rig.apply("{'op': 'set', 'port': 'x', 'value': 1}"));
  rig.folder.write("songs/.keep", "");
  EXPECT_TRUE(has(saved(rig, "songs/a.orchard"), R"("file": "../sound.csd")"));
  Rig other(deaf);
  must(other.engine->load(rig.folder.path("songs/a.orchard")));
  EXPECT_EQ(settled(other), 1.5);
}

TEST(PatchFile, CommentsAndTrailingCommasAreFine) {
  Rig rig(deaf);
  must(rig.load_patch(
      "// a, }\n'a': {'type': 'affine', /* ] */ 'set': {'offset': 2,},\u00A0'note': ',]'},",
      "['a.out', 'output.in'],"));
  EXPECT_EQ(settled(rig), 2);
  EXPECT_TRUE(has(saved(rig), R"("note": ",]")"));
}

TEST(PatchFile, WhatIsWrongIsNamedWithItsLine) {
  Rig rig(deaf);
  const auto load = [&](const std::string& text) {
    return refusal(rig.engine->load(rig.folder.write("patch.orchard", text)));
  };
  const std::string a = "'a': {'type': 'affine'}";
  EXPECT_TRUE(has(load("{\"orchard\": 2, \"nodes\": 7}"),
                  "patch.orchard:1: it is in format 2, and this Orchard reads up to format 1"));
  EXPECT_TRUE(has(load("{\"nodes\": {}}"), "not an Orchard patch"));
  EXPECT_TRUE(has(load(patch_text(a + " 'b'", "")), "patch.orchard:2: this is not JSON"));
  EXPECT_TRUE(has(load(patch_text(a + ",\n" + a, "")), "patch.orchard:3: \"a\" appears twice"));
  EXPECT_TRUE(has(load(patch_text("'a.b': {'type': 'affine'}", "")),
                  "patch.orchard:2: 'a.b' cannot name a node"));
  EXPECT_TRUE(has(load(patch_text("'a': {'type': 'afine'}", "")),
                  "patch.orchard:2: the node 'a' cannot be made: there is no node type 'afine'\n  "
                  "hint: did you mean 'affine'?"));
  EXPECT_TRUE(has(load(patch_text("'a': {'type': 'csd', 'file': 'nope.csd'}", "")),
                  "nope.csd: cannot read it"));
  EXPECT_TRUE(has(load(patch_text("'a': {'type': 'late', 'frames': 0.5}", "")),
                  "\"frames\" must be a whole number"));
  EXPECT_TRUE(has(load(patch_text("'a': {'type': 'affine', 'set': {'gian': 1}}", "")),
                  "patch.orchard:2: there is no port 'a.gian'"));
  EXPECT_TRUE(
      has(load(patch_text(a, "['b.out', 'a.in']")), "patch.orchard:3: there is no node 'b'"));
  EXPECT_TRUE(has(load(patch_text(a, "['a.out', 'a.in']")), "a -> a"));
  EXPECT_TRUE(has(load(patch_text(a, "", "'expose': {'x': 'a.nope'}")),
                  "patch.orchard:4: there is no port 'a.nope'"));
  EXPECT_TRUE(has(load(patch_text(a, "", "'period': 0")), "patch.orchard:4: \"period\" must be"));
  EXPECT_TRUE(has(load(std::string(100000, '[')), "nested"));
}

TEST(PatchFile, LiveAMissingNodeIsASilentPlaceholderThatIsSavedWholeAndComesBack) {
  Rig rig(live);
  must(rig.load_patch(
      "'a': {'type': 'affine', 'set': {'offset': 1}}, 'b': {'type': 'csd', 'file': 'b.csd'},"
      "'c': {'type': 'unheard-of', 'colour': 'red', 'set': {'x': 2}}",
      "['a.out', 'output.in'], ['b.out', 'output.in'], ['c.whatever', 'a.in']",
      "'expose': {'x': 'c.x'}"));
  must(rig.apply("{'op': 'set', 'port': 'x', 'value': 3}"));
  must(rig.apply("{'op': 'add', 'node': 'd', 'type': 'count'}"));
  EXPECT_EQ(settled(rig), 1);
  EXPECT_TRUE(has(rig.log(Level::warning), "the node 'b' cannot be made"));
  EXPECT_TRUE(has(rig.log(Level::warning), "unheard-of"));
  EXPECT_TRUE(
      has(saved(rig), R"("c": { "type": "unheard-of", "colour": "red", "set": { "x": 3 } })"));
  EXPECT_TRUE(has(saved(rig), R"(["c.whatever", "a.in"])"));
  EXPECT_TRUE(
      has(refusal(rig.apply("{'op': 'add', 'node': 'e', 'type': 'unheard-of'}")), "no node type"));

  rig.folder.write("b.csd", steady("2"));
  must(rig.engine->load(rig.folder.path("patch.orchard")));
  EXPECT_EQ(settled(rig), 3);
}

TEST(PatchFile, ADeviceReadsChoicesAndRowsFromItsOptions) {
  Rig rig(deaf);
  std::vector<std::vector<double>> rows;
  must(rig.engine->add_device("picky", [&](DeviceSetup& setup) -> Result<std::unique_ptr<Device>> {
    const auto side = setup.choice("side", {"left", "right"});
    const auto given = setup.rows("rows");
    if (!side || !given) return tl::unexpected(side ? given.error() : side.error());
    rows = *given;
    return tl::unexpected(Error{"chose " + std::to_string(*side)});
  }));
  const auto said = [&](const std::string& options) {
    return refusal(rig.load_patch("'a': {'type': 'picky'" + options + "}", ""));
  };
  EXPECT_TRUE(has(said(""), "chose 0"));
  EXPECT_TRUE(has(said(", 'side': 'right', 'rows': [[1, 2.5], []]"), "chose 1"));
  EXPECT_EQ(rows, (std::vector<std::vector<double>>{{1, 2.5}, {}}));
  EXPECT_TRUE(has(said(", 'side': 'up'"), "must be one of left, right"));
  EXPECT_TRUE(has(said(", 'rows': [1]"), "list of lists"));
}

TEST(Reload, OnlyWhatDiffersChanges) {
  Rig rig(live);
  const auto load = [&](const std::string& place, const std::string& offset) {
    return rig.load_patch("'n': {'type': 'count', 'place': " + place +
                              "}, 'd': {'type': 'csd', 'file': 'd.csd'},"
                              "'a': {'type': 'affine', 'set': {" +
                              offset + "}}",
                          "['n.out', 'output.in'], ['d.out', 'a.in'], ['a.out', 'output.in']");
  };
  const auto beyond_count = [&] { return settled(rig) - static_cast<float>(rig.engine->now()); };
  rig.folder.write("d.csd", steady("1"));
  must(load("1", "'offset': 10"));
  EXPECT_EQ(beyond_count(), 11);

  must(rig.apply("{'op': 'set', 'port': 'a.gain', 'value': 3}"));
  must(load("2", "'offset': 20"));
  EXPECT_EQ(beyond_count(), 23);

  rig.folder.write("d.csd", steady("2"));
  must(load("2", ""));
  EXPECT_EQ(beyond_count(), 6);

  rig.folder.write("d.csd", steady("knowhere"));
  EXPECT_TRUE(has(refusal(load("2", "'offset': 40")), "d.csd:5: "));
  EXPECT_EQ(beyond_count(), 6);
}

TEST(Reload, ADocumentMayChangeItsChannelsAndPeriodAndStartReadingInput) {
  Rig rig(steady("1"), {});
  rig.input = {Signal(9000, 0.25)};
  EXPECT_EQ(settled(rig), 1);
  must(rig.load(csd("ksmps = 64\nnchnls = 2\ninstr 1\nout inch(1), inch(1) * 2\nendin", "i1 0 9")));
  rig.use_random_blocks(1);
  const Audio out = rig.run(2000);
  EXPECT_EQ((Signal{out[0].back(), out[1].back()}), (Signal{0.25, 0.5}));
  EXPECT_EQ(rig.engine->info().latency_frames, 63);
}

void write_bundle(const Rig& rig, const std::string& name) {
  rig.folder.write(name, patch_text("'amp': {'type': 'affine', 'set': {'gain': 2, 'offset': 1}}",
                                    "['input.out', 'amp.in'], ['amp.out', 'output.in']",
                                    "'expose': {'drive': 'amp.gain', 'meter': 'amp.level'}"));
}

TEST(Nesting, APatchIsANodeWithItsEdgesAndExposedPorts) {
  Rig rig(deaf);
  write_bundle(rig, "parts/inner.orchard");
  rig.folder.write("parts/middle.orchard",
                   patch_text("'x': {'type': 'patch', 'file': 'inner.orchard'}, 'y': {'type': "
                              "'patch', 'file': 'inner.orchard'}",
                              "['input.out', 'x.in'], ['x.out', 'y.in'], ['y.out', 'output.in']",
                              "'expose': {'push': 'y.drive'}"));
  must(rig.load_patch(
      "'one': {'type': 'affine', 'set': {'offset': 1}}, 'm': {'type': 'patch', 'file': "
      "'parts\\\\middle.orchard', 'set': {'push': 3}}",
      "['one.out', 'm.in'], ['m.out', 'output.in']", "'expose': {'knob': 'm.push'}"));
  EXPECT_EQ(settled(rig), (1 * 2 + 1) * 3 + 1);
  must(rig.apply("{'op': 'set', 'port': 'knob', 'value': 4}"));
  EXPECT_EQ(settled(rig), 13);
  must(rig.apply("{'op': 'undo'}"));
  EXPECT_EQ(settled(rig), 10);
  EXPECT_TRUE(has(refusal(rig.engine->find_port("m.x.drive")), "no port"));
  std::vector<std::string> names;
  for (const Port& port : rig.engine->info().ports) names.push_back(port.name);
  EXPECT_EQ(std::vector(names.begin(), names.begin() + 4),
            (std::vector<std::string>{"knob", "m.in", "m.out", "m.push"}));
}

TEST(Nesting, AFileThatIncludesItselfIsRefusedEvenLive) {
  Rig rig(live);
  rig.folder.write("b.orchard",
                   patch_text("'back': {'type': 'patch', 'file': './patch.orchard'}", ""));
  EXPECT_TRUE(
      has(refusal(rig.load_patch("'b': {'type': 'patch', 'file': 'b.orchard'}", "")),
          "b.orchard:2: a patch includes itself: patch.orchard -> b.orchard -> patch.orchard"));
}

TEST(Library, FilesInItsFoldersAreDevicesByNameAsSoonAsTheyAreThere) {
  const Folder library;
  Rig rig(Settings{.has_input = false, .offline = true, .library_folders = {library.path()}});
  const auto load = [&] {
    return rig.load_patch("'a': {'type': 'hum'}, 'b': {'type': 'boost', 'set': {'drive': 5}}",
                          "['a.out', 'b.in'], ['b.out', 'output.in']");
  };
  EXPECT_FALSE(load());
  library.write("hum.csd", steady("2"));
  write_bundle(rig, library.path("boost.orchard"));
  must(load());
  EXPECT_EQ(settled(rig), 11);
  EXPECT_TRUE(rig.apply("{'op': 'add', 'node': 'w', 'type': 'wind'}"))
      << "the sounds that ship are there too";
}

}  // namespace
}  // namespace orchard::test
