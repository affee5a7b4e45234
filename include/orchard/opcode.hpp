#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "orchard/error.hpp"
#include "orchard/export.h"
#include "orchard/settings.hpp"

// Csound's opcodes as single unit generators. docs/opcodes.md gives the letters for their types.
//
// [control] functions may read files, allocate and wait for each other. Any thread may call them,
// while other threads perform other opcodes. One opcode belongs to one thread at a time.
namespace orchard {

namespace csound {
class OpcodeHost;
}

struct OpcodeSettings {
  double sample_rate = 48000;
  int period_frames = 32;
  std::filesystem::path folder = {};  ///< where relative paths start, before the working directory
  bool allow_system = false;          ///< as in `Settings`
  bool fast = false;                  ///< likewise
};

/// One overload of an opcode, in Csound's own letters.
struct OpcodeSignature {
  std::string name;
  std::string out;
  std::string in;
  std::string reason = {};  ///< why it cannot be used, or empty if it can
};

/// A function table. Its number is given to another once it is destroyed, which is [control].
class FunctionTable {
 public:
  FunctionTable() = default;
  FunctionTable(const FunctionTable&) = delete;
  FunctionTable(FunctionTable&&) = delete;
  FunctionTable& operator=(const FunctionTable&) = delete;
  FunctionTable& operator=(FunctionTable&&) = delete;
  virtual ~FunctionTable() = default;

  /// [any]
  [[nodiscard]] virtual int number() const noexcept = 0;

  /// With the guard point last. [any]
  [[nodiscard]] virtual std::span<double> values() const noexcept = 0;
};

using TableArgument = std::variant<double, std::string, std::shared_ptr<FunctionTable>>;

/// One opcode with its own arguments, which are counted from 0. A number starts at its default, or
/// at 0. A call that does not suit its argument's type fails, and changes nothing.
class ORCHARD_API Opcode {
 public:
  /// Runs the opcode's clean-up, and frees its memory and files. [control]
  ~Opcode();
  Opcode(const Opcode&) = delete;
  Opcode(Opcode&&) = delete;
  Opcode& operator=(const Opcode&) = delete;
  Opcode& operator=(Opcode&&) = delete;

  /// Such as "a" or "k[]", with the optional arguments among them. [control]
  [[nodiscard]] std::vector<std::string> input_types() const;
  [[nodiscard]] std::vector<std::string> output_types() const;

  /// A number, or every frame of audio. It allocates only if it fails. [audio]
  Result<void> set(int input, double value);

  /// A period of audio, which is [audio] as above, or an array, which is [control].
  Result<void> set(int input, std::span<const double> values);

  /// [control]
  Result<void> set(int input, std::string_view text);
  Result<void> set(int input, std::span<const std::string> texts);

  /// Sets the table's number, and keeps the table for as long as the opcode lasts. [control]
  Result<void> set(int input, std::shared_ptr<FunctionTable> table);

  /// From now on `init` and `perform` read a number, or a period of audio, from `source`, or write
  /// one to `target`. Null undoes it. [control]
  Result<void> bind_input(int input, const double* source);
  Result<void> bind_output(int output, double* target);

  /// Reads another opcode's output in place, whatever its type. `source` must come from the same
  /// factory, be initialised first, and last until this is no longer performed. [control]
  Result<void> connect(int input, const Opcode& source, int output);

  /// For opcodes that take an array's length from their output. [control]
  Result<void> size_output(int output, int length);

  /// Starts it, or starts it again. `seconds` is Csound's p3, for opcodes such as `adsr` that fit
  /// themselves to a note; it releases nothing. [control]
  Result<void> init(double seconds = -1);

  /// Computes one period. An error is Csound's message, which lasts until the next `init`; until
  /// then every call fails. [audio]
  tl::expected<void, std::string_view> perform() noexcept;

  /// Begins the release of an envelope such as `madsr`. [audio]
  void release() noexcept;

  /// How long a release takes. [audio]
  [[nodiscard]] int release_periods() const noexcept;

  /// An output: a number, a period of audio or an array; a string; or the amplitude and frequency
  /// of each bin. Each is empty for any other type, and lasts until the next call. [audio]
  [[nodiscard]] std::span<const double> values(int output) const noexcept;
  [[nodiscard]] std::string_view text(int output) const noexcept;
  [[nodiscard]] std::span<const float> spectrum(int output) const noexcept;

 private:
  friend class OpcodeFactory;
  struct State;
  explicit Opcode(std::unique_ptr<State> state);
  std::unique_ptr<State> state_;
};

/// One Csound instance, which all that it makes shares and keeps alive. `0dbfs` is 1. A copy is the
/// same factory. All is [control].
class ORCHARD_API OpcodeFactory {
 public:
  static Result<OpcodeFactory> create(const OpcodeSettings& settings = {});

  /// In order of name.
  [[nodiscard]] std::vector<OpcodeSignature> signatures() const;

  /// Picks the overload for these types, such as "a" and "akk", as an opcode node does. Opcodes
  /// that draw random numbers each have their own generator: `seed` is what Csound's `seed` would
  /// be given, and 0 takes the next of a fixed series.
  [[nodiscard]] Result<std::unique_ptr<Opcode>> make(std::string_view name,
                                                     std::optional<std::string_view> out = {},
                                                     std::optional<std::string_view> in = {},
                                                     int seed = 0) const;

  /// As an `f` statement does. `gen` is a GEN routine's number or name.
  [[nodiscard]] Result<std::shared_ptr<FunctionTable>> make_table(
      const Value& gen, int size, const std::vector<TableArgument>& arguments) const;

 private:
  explicit OpcodeFactory(std::shared_ptr<csound::OpcodeHost> host) : host_(std::move(host)) {}
  std::shared_ptr<csound::OpcodeHost> host_;
};

}  // namespace orchard
