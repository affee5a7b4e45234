#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <tuple>

#include "core/node.hpp"
#include "graph/format.hpp"
#include "patch/opcode_spec.hpp"

namespace orchard {

namespace csound {
class Note;
class OpcodeHost;
}  // namespace csound
class FunctionTable;
struct NodeRequest;

/// Makes opcode nodes, and keeps what they share: instances, tables and notes. An engine's voices
/// use it too, and offline they are made on any of its threads. [control]
class OpcodeNodeFactory {
 public:
  /// `files` gains the files that the node's values and tables name.
  Result<std::unique_ptr<Node>> make(const NodeRequest& request, OpcodeSpec spec,
                                     const graph::Format& format,
                                     std::vector<std::filesystem::path>& files);

 private:
  /// Weak pointers, by key, to objects that nodes share. Expired entries are removed now and then.
  template <typename Value>
  struct Cache {
    std::weak_ptr<Value>& operator[](const std::string& key);
    std::map<std::string, std::weak_ptr<Value>> all;
    std::size_t limit = 64;
  };
  /// One shared Csound instance, with the tables that have been made in it.
  struct SharedInstance {
    std::shared_ptr<csound::OpcodeHost> host;
    Cache<FunctionTable> tables;
  };

  Result<std::shared_ptr<FunctionTable>> table(SharedInstance& instance, const TableSpec& spec,
                                               bool is_shared,
                                               std::vector<std::filesystem::path>& files);

  std::mutex mutex_;
  // The key is the folder, the period, and whether the instance uses the fast opcodes.
  std::map<std::tuple<std::filesystem::path, int, bool>, SharedInstance> instances_;
  Cache<csound::Note> notes_;
};

}  // namespace orchard
