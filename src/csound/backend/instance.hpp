#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "core/pinned.hpp"
#include "language/document.hpp"
#include "language/orchestra_facts.hpp"
#include "orchard/settings.hpp"

namespace orchard::csound {

struct Context;
struct OwnOpcodes;

/// What is fixed once an orchestra has compiled.
struct Format {
  double sample_rate = 0;
  int period_frames = 0;
  int inputs = 0;
  int outputs = 0;
  double full_scale = 1;
};

/// What further code would do to a performance.
struct CodeFacts {
  bool redefines_opcode = false;
  bool compiles_code = false;
};

/// One Csound instance: compiled, then started, then performed to its end, and never reused.
/// One thread holds it at a time. That may be the audio thread only for the members marked [audio].
class Instance : Pinned {
 public:
  enum class Outcome { playing, ended, failed };

  /// Compiles the orchestra and runs none of it. [control]
  static Result<std::unique_ptr<Instance>> compile(const std::shared_ptr<const Document>& document,
                                                   const Settings& settings,
                                                   const OwnOpcodes& opcodes);

  ~Instance();

  [[nodiscard]] const Format& format() const noexcept { return format_; }

  /// [control]
  [[nodiscard]] std::vector<Body> orchestra() const;

  /// Reads the score, runs the header with `values` in its channels, and makes the tables that
  /// Csound would leave to the first note. `values` go by channel name. [control]
  Result<void> start(const OrchestraFacts& facts, const Values& values);

  /// Reads the score, in place of `start`, and gives it as Csound has sorted it. [control]
  Result<std::string> sorted_score();

  /// Whether this Csound lets the members below add code. [control]
  [[nodiscard]] Result<void> check_live_code() const;

  /// Compiles the orchestra of `code` too, under the trust rule, and runs none of it. The instance
  /// must never start, and cannot be used after a failure. [control]
  Result<CodeFacts> try_code(const Document& code);

  /// Compiles code that has passed `try_code`, and runs what is outside its instruments. [control]
  void add_code(const std::string& code);

  /// Compiles code that has passed `try_code`, for a later `perform` to link in and run. [control],
  /// and may overlap with the audio thread as far as `LiveCode` says.
  void queue_code(const std::string& code);

  /// From here on an error ends only its note and is a warning, and `queue_code` is allowed.
  /// [audio]
  void open_to_code() noexcept;

  /// [any]
  [[nodiscard]] bool is_open_to_code() const noexcept;

  /// Uses `shared` as its built-in sine table, and fills it if it is empty. It must outlast this
  /// instance. [control]
  void share_sine(std::vector<double>& shared);

  /// The score's length; an empty one lasts for millennia. [control]
  [[nodiscard]] double score_seconds() const noexcept { return score_seconds_; }

  /// [control]
  [[nodiscard]] bool has_notes() const noexcept { return has_notes_; }

  /// Whether its tags or options say that MIDI plays it. [control]
  [[nodiscard]] bool expects_midi() const;

  /// The channels that exist by now. [control]
  [[nodiscard]] std::vector<Channel> channels() const;

  /// A channel's storage, made if need be, or null if the name has another type. [control]
  double* channel(const std::string& name, PortType type);

  /// From here on, printing goes through a bounded queue. [control]
  void go_live();

  /// Adds the lines that it has printed. [control], and may overlap with the audio thread.
  void drain(std::vector<Message>& lines, bool last);

  /// Why `perform` failed. [control]
  [[nodiscard]] Error failure() const;

  /// One period of interleaved audio, scaled by `full_scale`. [audio]
  [[nodiscard]] double* input() const noexcept { return input_; }
  [[nodiscard]] double* output() const noexcept { return output_; }

  /// Computes one period. The thread must be in the C locale. [audio]
  Outcome perform() noexcept;

  /// These queue input for the next period. `lines` come from `clean_score`. [audio]
  void send_score(const char* lines) noexcept;
  [[nodiscard]] bool send_midi(std::span<const std::uint8_t> bytes) noexcept;

  /// What the last period sent, and whether that was all of it. [audio]
  [[nodiscard]] std::span<const std::uint8_t> sent_midi() const noexcept;
  [[nodiscard]] bool lost_midi() const noexcept;

  /// These take the storage of a text channel. [audio]
  void write_text(double* channel, std::string_view text) noexcept;
  [[nodiscard]] static std::string_view read_text(const double* channel) noexcept;

  /// A function table with its guard point, or nothing. [audio]
  [[nodiscard]] std::span<double> table(int number) noexcept;

 private:
  explicit Instance(std::unique_ptr<Context> context);
  Result<void> configure(const Settings& settings, bool single_frames);
  Result<void> read_score(const OrchestraFacts& facts);

  std::unique_ptr<Context> context_;
  Format format_;
  double score_seconds_ = 0;
  bool has_notes_ = false;
  int opening_tables_ = 0;
  bool outlasts_score_ = false;
  std::atomic<bool> forgives_errors_ = false;
  double* input_ = nullptr;
  double* output_ = nullptr;
};

}  // namespace orchard::csound
