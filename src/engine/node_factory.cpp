#include "engine/node_factory.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/errors.hpp"

namespace orchard {

std::shared_ptr<const BuiltNode> NodeFactory::make(const NodeRequest& request,
                                                   graph::Format& format) {
  auto built = std::make_shared<BuiltNode>();
  built->key = request.key;
  NodeBuilder builder(*this, request, format, *built);
  if (auto done = request.key.type->build(builder); !done) built->fault = std::move(done.error());
  return built;
}

PortId NodeFactory::port_id(const std::string& path, const std::string& port) {
  const auto next = static_cast<PortId>(port_ids_.size());
  return port_ids_.emplace(path + '\0' + port, next).first->second;
}

NodeBuilder::NodeBuilder(NodeFactory& factory, const NodeRequest& its_request,
                         graph::Format& its_format, BuiltNode& result)
    : request(its_request), format(its_format), built(result), factory_(factory) {
  sample_rate = format.settings.sample_rate;
  period_frames = format.period_frames;
}

const Json& NodeBuilder::option(std::string_view name) {
  if (std::ranges::count(built.options, name, &BuiltNode::Option::name) == 0)
    built.options.push_back(
        {std::string(name), request.options[name], request.options.contains(name)});
  return request.options[name];
}

const Json& NodeBuilder::options(std::initializer_list<const char*> names) {
  for (const char* name : names) option(name);
  return request.options;
}

Result<int> NodeBuilder::integer(std::string_view name, int fallback, int min, int max) {
  const Json& given = option(name);
  if (!request.options.contains(name)) return fallback;
  if (given.is_whole_within(min, max)) return static_cast<int>(given.number());
  return fail(fmt::format("\"{}\" must be a whole number from {} to {}", name, min, max));
}

Result<int> NodeBuilder::choice(std::string_view name, const std::vector<std::string>& choices) {
  const Json& given = option(name);
  std::string listed;
  for (int i = 0; i < std::ssize(choices); ++i) {
    if (!request.options.contains(name) || given == Json(choices[i])) return i;
    listed += (i > 0 ? ", " : "") + choices[i];
  }
  return fail(fmt::format("\"{}\" must be one of {}", name, listed));
}

Result<std::vector<std::vector<double>>> NodeBuilder::rows(std::string_view name) {
  const Json& given = option(name);
  bool is_right = given.is_list() || !request.options.contains(name);
  std::vector<std::vector<double>> all;
  for (const Json& row : given.items()) {
    is_right = is_right && row.is_list() && std::ranges::all_of(row.items(), &Json::is_number);
    all.emplace_back();
    for (const Json& item : row.items()) all.back().push_back(item.number());
  }
  if (!is_right) return fail(fmt::format("\"{}\" must be a list of lists of numbers", name));
  return all;
}

Result<std::filesystem::path> NodeBuilder::file() {
  if (request.key.file.empty()) return fail("it needs a \"file\"");
  built.files.emplace_back(request.key.file);
  return request.key.file;
}

graph::Vertex& NodeBuilder::add(std::unique_ptr<Node> node, graph::Vertex::Role role) {
  std::vector<PortId> ids;
  for (const Port& port : node->ports()) ids.push_back(factory_.port_id(request.path, port.name));
  return *built.vertices.emplace_back(
      std::make_shared<graph::Vertex>(request.path, std::move(node), std::move(ids), format, role));
}

}  // namespace orchard
