#include "cli/play/servers.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/errors.hpp"
#include "remote/csound_server.hpp"
#include "remote/osc_server.hpp"

namespace orchard::cli {

Result<void> Servers::open(const Options& options, Engine& engine, int block_frames) {
  const auto add = [&](Result<std::unique_ptr<Remote>> server) -> Result<void> {
    ORCHARD_TRY(server);
    const Remote& added = *servers_.emplace_back(std::move(*server));
    terminal_.print(fmt::format("listening for {} on {} port {}", added.name(),
                                added.address().host, added.address().port));
    return {};
  };
  if (options.osc_port)
    ORCHARD_TRY(add(open_osc_server(engine, {options.listen, *options.osc_port}, block_frames)));
  if (options.udp_port) {
    std::error_code ignored;
    ORCHARD_TRY(
        add(open_csound_server(engine, {options.listen, *options.udp_port}, block_frames,
                               std::filesystem::absolute(options.input, ignored).parent_path())));
  }
  if (servers_.empty()) return {};
  const std::string& host = servers_.front()->address().host;
  if (!host.starts_with("127.") && host != "::1") {
    terminal_.warn({options.allow_system
                        ? "anyone who can reach this address can run commands as you"
                        : "anyone who can reach this address can run Csound code, which can read "
                          "and write your files"});
  }
  return {};
}

void Servers::poll(std::vector<Message>& messages) {
  for (const auto& server : servers_) {
    // `Terminal::warn` hides repeats, but code that is sent again must get its error again.
    for (Error& warning : server->poll(messages)) {
      warning.cause.insert(0, "warning: ");
      terminal_.print(to_string(warning));
    }
  }
}

bool Servers::is_closed() const {
  return std::ranges::any_of(servers_, [](const auto& server) { return server->is_closed(); });
}

std::string Servers::status() const {
  std::int64_t count = 0;
  for (const auto& server : servers_) count += server->dropped();
  return count > 0 ? fmt::format("  dropped {}", count) : "";
}

void Servers::print_totals() const {
  for (const auto& server : servers_)
    terminal_.print(fmt::format("{}: {} messages dropped", server->name(), server->dropped()));
}

}  // namespace orchard::cli
