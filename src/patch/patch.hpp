#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "files/json.hpp"
#include "orchard/error.hpp"
#include "orchard/settings.hpp"

namespace orchard {

/// A node as its patch describes it.
struct NodeSpec {
  std::string name;
  std::string type;
  std::string file = {};
  std::optional<bool> autoplay = {};
  Values set = {};

  /// Every other key. Its type reads some of them, and editors keep their own here.
  Json options = Json::sorted_object();

  bool operator==(const NodeSpec&) const = default;
};

struct Connection {
  std::string from;
  std::string to;
  auto operator<=>(const Connection&) const = default;
};

/// `node.port`, split at the first dot. Both point into the address; `port` is empty with no dot.
struct Address {
  explicit Address(std::string_view text);
  std::string_view node;
  std::string_view port;
};

/// What a patch file says. It knows names, and nothing of ports or types. A copy shares its nodes
/// and connections, so undo can keep many. An edit that fails changes nothing. [control]
class Patch {
 public:
  using Nodes = std::vector<std::shared_ptr<const NodeSpec>>;

  /// The nodes, sorted by name.
  [[nodiscard]] const Nodes& nodes() const { return *nodes_; }
  [[nodiscard]] const NodeSpec* find(std::string_view name) const;

  /// The connections, sorted by `from` and then by `to`.
  [[nodiscard]] const std::vector<Connection>& connections() const { return *connections_; }

  Result<void> add(NodeSpec node);

  /// Removes a node, with its connections and exposed ports.
  Result<void> remove(std::string_view name);

  /// Puts `node` in the place of the one of its name, which must exist.
  void replace(NodeSpec node);

  Result<void> connect(Connection connection);
  Result<void> disconnect(const Connection& connection);

  /// Stores a port's value. `address` is `node.port` or an exposed name.
  Result<void> set(std::string_view address, Value value);

  /// An empty address withdraws the name.
  Result<void> expose(const std::string& name, const std::string& address);

  [[nodiscard]] std::vector<std::string> exposed_names() const;

  /// The address that an exposed name stands for. Any other address is returned as it is.
  [[nodiscard]] std::string_view target(std::string_view address) const;

  /// Fails, with the nearest name, unless the address starts with a node or an edge.
  [[nodiscard]] Result<void> check_node(std::string_view address) const;

  /// Saves memory, by sharing the nodes and connections that are equal in `other`.
  void share_with(const Patch& other);

  std::filesystem::path folder;  ///< where its relative paths start
  int inputs = 2;
  int outputs = 2;
  int period_frames = 32;
  bool fast = false;
  std::map<std::string, std::string, std::less<>> exposed;

  /// The top level's other keys, such as "map" and "cues".
  Json options = Json::sorted_object();

  /// Keys of "channels" that this version does not know, kept so that saving loses nothing.
  Json channel_options = Json::sorted_object();

 private:
  template <typename T>
  static T& own(std::shared_ptr<T>& shared);
  [[nodiscard]] Nodes::const_iterator place(std::string_view name) const;

  std::shared_ptr<Nodes> nodes_ = std::make_shared<Nodes>();
  std::shared_ptr<std::vector<Connection>> connections_ =
      std::make_shared<std::vector<Connection>>();
};

/// For a reload: `loaded`, plus the values that were set while `original` became `current`. A value
/// that the file itself has changed meanwhile is left as the file has it. [control]
Patch keep_live_values(Patch loaded, const Patch& original, const Patch& current);

}  // namespace orchard
