#include "studio/server/studio.hpp"

#include <fmt/core.h>

#include <csignal>
#include <iostream>

#include "core/errors.hpp"
#include "files/atomic_file.hpp"
#include "platform/program/child_process.hpp"
#include "platform/program/signals.hpp"
#include "platform/system.hpp"
#include "session/trial.hpp"
#include "studio/server/session_server.hpp"
#include "studio/server/tls_relay.hpp"

namespace orchard::studio {
namespace {

/// Opens `url` by way of a private file that redirects to it, since other users could read the
/// token on a command line.
Result<std::unique_ptr<PrivateFolder>> open_browser(const std::string& url) {
  auto folder = PrivateFolder::create();
  ORCHARD_TRY(folder);
  const auto file = (*folder)->path() / "studio.html";
  ORCHARD_TRY(write_file(
      file, fmt::format(R"(<!doctype html><meta http-equiv="refresh" content="0;url={}">)", url)));
  ORCHARD_TRY(spawn({"xdg-open", file.string()}, "/dev/null"));
  return folder;
}

}  // namespace

Result<void> run(const Options& options) {
  if (const auto report = environment_variable(session::Trial::variable))
    return session::Trial::run(options.session, *report);
  // SIGPIPE is ignored because a page may disconnect at any time. SIGCHLD is reset because, if it
  // was inherited as ignored, a subprocess's exit status would be lost.
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  static_cast<void>(std::signal(SIGCHLD, SIG_DFL));

  auto started = HttpServer::start(options.port, options.lan_address);
  ORCHARD_TRY(started);
  HttpServer& http = **started;
  Result<std::unique_ptr<TlsRelay>> relay;
  if (!options.lan_address.empty()) relay = TlsRelay::start(options.lan_address, http.port());
  ORCHARD_TRY(relay);
  auto handler = session::RequestHandler::start(
      options.session, [&http](const std::string& bytes) { http.send_sound(bytes); });
  ORCHARD_TRY(handler);
  catch_interrupts();

  const std::string url = fmt::format("http://127.0.0.1:{}/?token={}", http.port(), http.token());
  std::cout << url << '\n';
  if (*relay) {
    std::cout << fmt::format("https://{}:{}/field.html?token={}\ncertificate SHA-256 {}\n",
                             options.lan_address, (*relay)->port(), http.token(),
                             (*relay)->fingerprint());
  }
  std::cout.flush();
  std::cerr << fmt::format("editing in {}, with sound on {}; Ctrl-C stops\n",
                           (*handler)->project().folder().string(),
                           (*handler)->live_engine().device_name);
  if (!http.has_pages()) std::cerr << "This Orchard was built without the studio's page.\n";
  Result<std::unique_ptr<PrivateFolder>> opened;
  if (options.opens_browser && http.has_pages()) opened = open_browser(url);
  if (!opened) std::cerr << "Open that address in a browser.\n";
  return SessionServer(http, **handler).run();
}

}  // namespace orchard::studio
