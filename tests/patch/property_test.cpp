// Random edits, against a model that knows nothing of the engine.
#include <map>
#include <random>
#include <set>

#include "files/text.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

/// Nodes that give `in * gain + offset`, in whole numbers so that sums are exact.
struct Model {
  struct Node {
    int gain = 1;
    int offset = 0;
  };
  std::map<std::string, Node> nodes;
  std::set<std::pair<std::string, std::string>> wires;

  // NOLINTNEXTLINE(misc-no-recursion)
  [[nodiscard]] int sum_into(const std::string& name) const {
    int sum = 0;
    for (const auto& [from, to] : wires) {
      if (to == name) sum += sum_into(from) * nodes.at(from).gain + nodes.at(from).offset;
    }
    return sum;
  }

  [[nodiscard]] bool has_cycle() const {
    auto left = wires;
    const auto is_unfed = [&](const auto& wire) {
      return std::ranges::none_of(left,
                                  [&](const auto& other) { return other.second == wire.first; });
    };
    for (auto wire = left.begin(); (wire = std::ranges::find_if(left, is_unfed)) != left.end();)
      left.erase(wire);
    return !left.empty();
  }
};

class Edits {
 public:
  explicit Edits(unsigned seed) : random_(seed) {}

  int below(int limit) { return static_cast<int>(random_() % limit); }

  /// Makes one edit to the model, and returns it as a command. Clears `is_legal` if it is not.
  std::string edit(Model& model, bool& is_legal) {
    const std::string name(1, static_cast<char>('a' + below(6)));
    const std::string to =
        below(3) == 0 ? "output" : std::string(1, static_cast<char>('a' + below(6)));
    const std::string ends = "'from': '" + name + ".out', 'to': '" + to + ".in'}";
    const bool exists = model.nodes.contains(name);
    const int choice = below(12);
    if (choice < 3) {
      const int offset = below(5);
      is_legal = model.nodes.emplace(name, Model::Node{1, offset}).second && is_legal;
      return "{'op': 'add', 'type': 'affine', 'node': '" + name +
             "', 'set': {'offset': " + std::to_string(offset) + "}}";
    }
    is_legal = is_legal && exists;
    if (choice == 3) {
      model.nodes.erase(name);
      std::erase_if(model.wires,
                    [&](const auto& wire) { return wire.first == name || wire.second == name; });
      return "{'op': 'remove', 'node': '" + name + "'}";
    }
    if (choice < 8) {
      is_legal = is_legal && (to == "output" || model.nodes.contains(to)) &&
                 model.wires.emplace(name, to).second;
      return "{'op': 'connect', " + ends;
    }
    if (choice < 10) {
      is_legal = is_legal && model.wires.erase({name, to}) > 0;
      return "{'op': 'disconnect', " + ends;
    }
    const int value = below(5) - 2;
    if (exists) (choice == 10 ? model.nodes[name].gain : model.nodes[name].offset) = value;
    return "{'op': 'set', 'port': '" + name + (choice == 10 ? ".gain" : ".offset") +
           "', 'value': " + std::to_string(value) + "}";
  }

 private:
  std::mt19937 random_;
};

void check_save_and_load(const Rig& rig, const Model& model) {
  must(rig.engine->save(rig.folder.path("one.orchard")));
  Rig other;
  must(other.engine->load(rig.folder.path("one.orchard")));
  must(other.engine->save(rig.folder.path("two.orchard")));
  ASSERT_EQ(other.run(64)[0].back(), model.sum_into("output"));
  ASSERT_EQ(must(read_bytes(rig.folder.path("two.orchard"))),
            must(read_bytes(rig.folder.path("one.orchard"))));
}

class RandomEdits : public ::testing::TestWithParam<unsigned> {};

TEST_P(RandomEdits, AgreeWithTheModelThroughUndoRedoSaveAndLoad) {
  Edits edits(GetParam());
  Rig rig(Settings{.offline = GetParam() % 2 == 0});
  rig.use_random_blocks(GetParam());
  must(rig.load_patch("", ""));
  std::vector<Model> history(1);
  std::size_t at = 0;
  int audible = 0;
  for (int step = 0; step < 400; ++step) {
    const int choice = edits.below(10);
    std::string command = choice == 0 ? "{'op': 'undo'}" : "{'op': 'redo'}";
    bool is_legal = choice == 0 ? at > 0 : at + 1 < history.size();
    if (choice < 2 && is_legal) at = choice == 0 ? at - 1 : at + 1;
    if (choice >= 2) {
      Model next = history[at];
      is_legal = true;
      command = edits.edit(next, is_legal);
      if (choice == 2)
        command =
            "{'op': 'batch', 'commands': [" + command + "," + edits.edit(next, is_legal) + "]}";
      is_legal = is_legal && !next.has_cycle();
      if (is_legal) {
        history.resize(++at);
        history.push_back(next);
      }
    }
    const auto applied = rig.apply(command);
    ASSERT_EQ(applied.has_value(), is_legal) << step << ": " << command << refusal(applied);
    // Often the next edit comes while this one is still fading.
    rig.run(edits.below(100));
    if (edits.below(2) == 0) continue;
    ASSERT_EQ(rig.run(700)[0].back(), history[at].sum_into("output")) << step << ": " << command;
    audible += history[at].sum_into("output") != 0 ? 1 : 0;
    if (edits.below(8) == 0) check_save_and_load(rig, history[at]);
  }
  EXPECT_GT(audible, 20);
  EXPECT_EQ(rig.log(Level::warning), "");
}

INSTANTIATE_TEST_SUITE_P(Seeds, RandomEdits, ::testing::Range(1U, 9U));

}  // namespace
}  // namespace orchard::test
