// What the engine tells its hosts of its nodes and their types.
#include "engine/internals.hpp"
#include "engine/registry.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

std::string port_names(const ListedNode& node) {
  std::string names;
  for (const auto& listed : node.ports) names += listed.port.name + " ";
  return names;
}

TEST(NodeList, HasEveryNodeWithItsTypeOptionsAndPorts) {
  Rig rig(Settings{});
  rig.folder.write("inner.orchard", patch_text("'g': {'type': 'gain', 'set': {'gain': 2}}", "",
                                               "'expose': {'amount': 'g.gain'}"));
  must(rig.load_patch(
      "'m': {'type': 'mixer', 'inputs': 3, 'view': [1, 2]}, 'lost': {'type': 'nothing'},"
      "'sub': {'type': 'patch', 'file': 'inner.orchard', 'set': {'amount': 3}}",
      ""));
  const NodeList nodes = list_nodes(*rig.engine);
  std::string paths;
  for (const auto& [path, node] : nodes) paths += path + " ";
  EXPECT_EQ(paths, "input lost m output sub sub.g sub.input sub.output ");

  const ListedNode& mixer = nodes.at("m");
  EXPECT_EQ(mixer.type_name, "mixer");
  EXPECT_EQ(mixer.type->origin, NodeType::Origin::device);
  std::string options;
  for (const auto& option : mixer.options) options += option.name + "=" + option.value.dump() + " ";
  EXPECT_EQ(options, "channels=null inputs=3 ");

  EXPECT_TRUE(has(nodes.at("lost").fault.value().cause, "no node type 'nothing'"));
  EXPECT_EQ(nodes.at("sub").file, rig.folder.path("inner.orchard"));
  EXPECT_EQ(port_names(nodes.at("sub")), "in out amount ");
  EXPECT_EQ(port_names(nodes.at("sub.input")), "out ");
  EXPECT_EQ(port_names(nodes.at("sub.output")), "in ");
  EXPECT_EQ(nodes.at("sub.g").values, (Values{{"gain", 2.0}}));
  EXPECT_EQ(nodes.at("sub.g").find("gain")->port.default_value, 3);
  EXPECT_EQ(nodes.at("sub.g").find("gain")->id, rig.port("sub.amount"));
}

TEST(NodeTypes, EachThatShipsHasASummaryAndNoPatchCanNameAnInternalOne) {
  const Registry registry({});
  int shipped = 0;
  for (const std::string& name : registry.names()) {
    const NodeType& type = registry.type(name);
    if (type.origin == NodeType::Origin::library) continue;
    ++shipped;
    EXPECT_EQ(type.description.name, name);
    EXPECT_TRUE(type.description.summary.ends_with('.')) << name;
  }
  EXPECT_GE(shipped, 29);
  for (const char* name : {"input", "output", "edge", "map", "cues", " map", " source"}) {
    Rig rig;
    EXPECT_TRUE(has(refusal(rig.load_patch(std::string("'a': {'type': '") + name + "'}", "")),
                    "there is no node type"));
  }
}

}  // namespace
}  // namespace orchard::test
