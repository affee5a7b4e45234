#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "core/node.hpp"
#include "orchard/settings.hpp"

// What some nodes can do besides playing. A node that can derives from the interface, and the
// engine asks for it with `find_ability`, so it need not know the node's class. All are [control].
namespace orchard {

/// Function tables that can be read and written while the node plays.
class HasTables {
 public:
  /// Gets a table's values, or for a write an empty list.
  using Reply = std::function<void(Result<std::vector<double>>)>;

  /// Reads the table if there are no `values`. A later `Node::service` calls `reply`.
  virtual Result<void> request_table(int number, std::optional<std::vector<double>> values,
                                     Reply reply) = 0;

 protected:
  ~HasTables() = default;
};

class TakesLiveCode {
 public:
  /// Checks the code now, and adds it to what plays at `frame`.
  virtual Result<void> add_live_code(std::string_view text, Frame frame) = 0;

 protected:
  ~TakesLiveCode() = default;
};

class HasScope {
 public:
  /// The latest values of each channel or output, oldest first.
  virtual std::vector<std::vector<float>> scope() = 0;

 protected:
  ~HasScope() = default;
};

/// A node that plays a score, and starts afresh from a spare instance at each Play.
class PlaysScore {
 public:
  /// Infinity if the score has no end.
  [[nodiscard]] virtual double score_seconds() const noexcept = 0;

  /// How many Plays had to wait for a spare instance.
  [[nodiscard]] virtual int late_plays() const noexcept = 0;

  /// The values that have been set, by port name. A node that replaces this one starts with them.
  virtual Values held_values() = 0;

  /// Makes the next Play use `shared` as its built-in sine table, and fills that if it is empty.
  virtual Result<void> share_sine(std::vector<double>& shared) = 0;

 protected:
  ~PlaysScore() = default;
};

/// A node that runs another one, whose abilities count as its own.
class WrapsNode {
 public:
  [[nodiscard]] virtual Node& inner() const noexcept = 0;

 protected:
  ~WrapsNode() = default;
};

/// Null if the node lacks it.
template <typename Ability>
Ability* find_ability(Node& node) {
  const auto* wrapper = dynamic_cast<const WrapsNode*>(&node);
  return dynamic_cast<Ability*>(wrapper != nullptr ? &wrapper->inner() : &node);
}

}  // namespace orchard
