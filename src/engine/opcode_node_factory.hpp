#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <tuple>

#include "core/node.hpp"
#include "graph/format.hpp"
#include "patch/patch.hpp"

namespace orchard {

namespace csound {
class Note;
class OpcodeHost;
}  // namespace csound
class FunctionTable;
struct TableSpec;

/// Makes opcode nodes, and keeps what they share: instances, tables and notes. An engine's voices
/// use it too, and offline they are made on any of its threads. [control]
class OpcodeNodeFactory {
 public:
  struct Order {
    std::string path;  ///< the node's name, after those of the patches that it is in
    std::filesystem::path folder;
    const Extras& extras;
    const Values& values;
    bool starts;
    bool fast;
  };

  /// `files` gains those that the node names.
  Result<std::unique_ptr<Node>> make(const Order& order, const graph::Format& format,
                                     std::vector<std::filesystem::path>& files);

 private:
  /// Finds what is still in use, and forgets the rest now and then.
  template <typename Value>
  struct Cache {
    std::weak_ptr<Value>& operator[](const std::string& key);
    std::map<std::string, std::weak_ptr<Value>> all;
    std::size_t limit = 64;
  };
  struct Room {
    std::shared_ptr<csound::OpcodeHost> host;
    Cache<FunctionTable> tables;
  };

  Result<std::shared_ptr<FunctionTable>> table(Room& room, const TableSpec& spec, bool is_shared,
                                               std::vector<std::filesystem::path>& files);

  std::mutex mutex_;
  // By folder, period and whether its opcodes are the fast ones.
  std::map<std::tuple<std::filesystem::path, int, bool>, Room> rooms_;
  Cache<csound::Note> notes_;
};

}  // namespace orchard
