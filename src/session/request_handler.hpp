#pragma once

#include "session/edit_session.hpp"
#include "session/live_engine.hpp"
#include "session/request.hpp"
#include "session/trial_runner.hpp"

namespace orchard::session {

/// The outcome of a request: a result as JSON, or a function to poll until the result is ready.
struct Answer {
  using Poll = std::function<std::optional<Result<Json>>()>;

  Json result = Json::object();
  Poll later = {};
  bool holds_page = false;  ///< the page's next request must wait for this one
};

/// An error, with an optional code such as "unsaved" that tells the page which choice to offer.
struct Refusal {
  Refusal(Error what, const char* word = nullptr) : error(std::move(what)), code(word) {}
  Error error;
  const char* code;
};

using Reply = tl::expected<Answer, Refusal>;

/// Carries out the requests that are the same whichever page makes them. [control]
class RequestHandler : Pinned {
 public:
  using Path = std::filesystem::path;

  /// Opens what the command line names.
  static Result<std::unique_ptr<RequestHandler>> start(const Options& options,
                                                       LiveEngine::Stream stream);

  Reply handle(const std::string& op, const Request& request);

  /// Like `handle`, for a request whose command has been parsed already.
  Reply carry_out(const Command& command, const Request& request);

  [[nodiscard]] const Project& project() const { return project_; }

  /// The live engine and the edit session are both replaced when another patch opens.
  [[nodiscard]] LiveEngine& live_engine() const { return *live_engine_; }
  [[nodiscard]] EditSession& session() const { return *session_; }

  /// Set if no patch could be reopened after a failed switch. `live_engine()` and `session()` must
  /// not be called then.
  std::optional<Error> failure;

 private:
  using Then = std::function<Result<Json>()>;

  RequestHandler(Options options, const Path& folder, LiveEngine::Stream stream);
  Result<void> switch_to(const Draft& draft, const Values& values = {});
  Result<Json> replace_patch(const Draft& draft);
  Result<void> check_autosave(Draft& draft);
  Result<void> try_now(Trial::Plan plan);

  [[nodiscard]] Result<Path> source(const Request& request) const;
  [[nodiscard]] tl::expected<Path, Refusal> destination(const Request& request,
                                                        std::string_view kind) const;
  [[nodiscard]] tl::expected<void, Refusal> check_unsaved_changes(const Request& request) const;
  [[nodiscard]] Json file_result(const Path& file) const;
  [[nodiscard]] Options trial_options() const;
  [[nodiscard]] std::vector<Trial::Plan> trials_of(const std::vector<Path>& files) const;
  [[nodiscard]] std::vector<Trial::Plan> trials_of_changes(std::string patch,
                                                           bool goes_back = false) const;
  [[nodiscard]] Trial::Plan trial_of_draft(std::string patch) const;
  [[nodiscard]] std::optional<Trial::Plan> trial_of_opcodes(const Command& command,
                                                            const std::string& inside) const;
  Reply after_trials(std::vector<Trial::Plan> plans, const Then& then);
  Reply compile(const Command& command);

  Reply command(const Request& request);
  Reply palette(const Request& request);
  Reply opcodes(const Request& request);
  Reply group(const Request& request);
  Reply copy(const Request& request);
  Reply table(const Request& request);
  Reply write_table(const Request& request);

  Reply list(const Request& request);
  Reply read(const Request& request);
  Reply write(const Request& request);
  Reply waveform(const Request& request);
  Reply create(const Request& request);
  Reply open(const Request& request);
  Reply save(const Request& request);
  Reply revert(const Request& request);
  Reply record(const Request& request);
  Reply stop_recording(const Request& request);
  Reply render(const Request& request);
  Reply export_plugin(const Request& request);

  Options options_;
  Project project_;
  LiveEngine::Stream stream_;
  LiveEngine::Output output_;
  TrialRunner trials_;
  Json opcodes_;
  std::unique_ptr<LiveEngine> live_engine_;
  std::unique_ptr<EditSession> session_;
};

}  // namespace orchard::session
