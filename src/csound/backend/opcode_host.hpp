#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "csound/backend/opcode_types.hpp"
#include "csound/backend/service_client.hpp"

namespace orchard::csound {

struct OwnOpcodes;
struct SharedContext;

inline constexpr int max_seed = 2147483645;

/// A Csound instance that never performs, and that opcodes share.
///
/// Starting or ending an opcode or a table changes the instance, so it is done under the lock.
/// Performing only reads it, on any number of threads: what Csound would make on first use is made
/// ahead, and an opcode that draws on its random generators gets a copy of them.
class OpcodeHost : Pinned, public std::enable_shared_from_this<OpcodeHost> {
 public:
  /// [control]
  static Result<std::shared_ptr<OpcodeHost>> create(const OpcodeSettings& settings,
                                                    const OwnOpcodes& opcodes);

  ~OpcodeHost();

  [[nodiscard]] const OpcodeSettings& settings() const noexcept { return settings_; }
  [[nodiscard]] CSOUND_* csound() const noexcept;

  /// Every opcode's signatures, in order of name. [any]
  [[nodiscard]] const std::vector<OpcodeSignature>& signatures() const noexcept {
    return signatures_;
  }

  /// The supported overload that fits best. [control]
  [[nodiscard]] Result<Overload> resolve(std::string_view name, std::optional<std::string_view> out,
                                         std::optional<std::string_view> in) const;

  /// Csound's OENTRY for a signature. [control]
  [[nodiscard]] void* entry(const OpcodeSignature& signature) const;

  /// [control]
  [[nodiscard]] bool writes_tables(const Overload& overload) const;

  /// [control]
  Result<std::shared_ptr<FunctionTable>> make_table(const Value& gen, int size,
                                                    const std::vector<TableArgument>& arguments);

  /// A copy of the instance with its own random generators, for an opcode that `resolve` has given
  /// and that draws random numbers. [control]
  [[nodiscard]] std::vector<std::max_align_t> copy_with_seed(int seed) const;

  /// The next of a fixed series of seeds. [any]
  int next_seed() noexcept;

  /// [control]
  void lock() noexcept;

  /// False if the control thread holds the lock. It spins only while another audio thread does.
  /// [audio]
  [[nodiscard]] bool try_lock() noexcept;
  void unlock() noexcept { holder_.store(Holder::none, std::memory_order_release); }

 private:
  class Table;
  enum class Holder { none, control, audio };

  explicit OpcodeHost(OpcodeSettings settings);
  Result<void> start(const OwnOpcodes& opcodes);
  void list_signatures();

  static constexpr int first_table = 1000;  // so that a stray small number finds nothing
  static constexpr int last_table = first_table + 16383;

  OpcodeSettings settings_;
  std::unique_ptr<SharedContext> context_;
  std::vector<OpcodeSignature> signatures_;
  Result<std::vector<std::max_align_t>> as_started_;  // a copy of the instance
  std::atomic<Holder> holder_ = Holder::none;
  std::atomic<std::uint32_t> seeds_given_ = 0;
  std::vector<int> free_tables_;
  int next_table_ = first_table;
};

}  // namespace orchard::csound
