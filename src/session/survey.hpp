#pragma once

#include <map>

#include "orchard/engine.hpp"
#include "patch/patch.hpp"
#include "session/project.hpp"

namespace orchard::session {

/// What the engine has made of one node.
struct Surveyed {
  struct Socket {
    Port port;  ///< under the name that the node shows it by
    PortId id;
  };

  std::vector<Socket> sockets;
  std::optional<Error> fault;
  std::filesystem::path file;  ///< that it plays, if any
  Values values;               ///< that its patch sets
  std::optional<Patch> inner;

  [[nodiscard]] const Socket* find(std::string_view port) const;
};

/// By path, with the edges and the nodes of inner patches.
using Survey = std::map<std::string, Surveyed, std::less<>>;

/// `patch` is the engine's own.
Survey survey(Engine& engine, const Patch& patch, const Registry& registry);

/// The path of `node` in the inner patch at `inside`, which is empty for the top.
std::string path_in(const std::string& inside, std::string_view node);

}  // namespace orchard::session
