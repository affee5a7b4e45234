#pragma once

#include <cstring>

#include "csound/backend/call_scope.hpp"
#include "csound/backend/channels.hpp"
#include "csound/backend/hooks.hpp"
#include "csound/backend/workarounds/jump_guard.hpp"
#include "csound/backend/workarounds/peak_meter.hpp"
#include "csound/backend/workarounds/single_opcodes/opcode_services.hpp"
#include "csound/backend/workarounds/small_hash_tables.hpp"
#include "csound/opcodes/own_opcodes.hpp"
#include "support/rig.hpp"

// Each workaround is active with the installed Csound, and refuses safely with another version or
// with an instance that has been altered to look different.
namespace orchard::csound {

using test::has;
using test::must;

inline constexpr int other_version = 6190;

template <typename T>
::testing::AssertionResult refuses(const Result<T>& result, const char* version = "6.19.0") {
  return has(test::refusal(result), std::string("with Csound ") + version);
}

/// An instance with only the workarounds that every instance has.
class Workarounds : public ::testing::Test {
 protected:
  Workarounds() {
    must(library());
    auto document = std::make_shared<Document>();
    document->folders = {folder.path()};
    context = std::make_unique<SharedContext>(document, false, own_opcodes());
    must(create_instance(*context));
    csound = context->csound;
    for (const char* flag : {"-n", "-d", "-m4"}) library()->set_option(csound, flag);
  }

  void compile(const std::string& code = "", const char* score = "f 0 9") const {
    const std::string orchestra = "sr = 48000\nksmps = 16\n0dbfs = 1\n" + code + "\n";
    ASSERT_EQ(library()->compile_orchestra(csound, orchestra.c_str()), 0) << log();
    ASSERT_TRUE(survives(*context, [&] { return library()->read_score(csound, score); }));
  }

  void start(const std::string& code = "", const char* score = "f 0 9") const {
    compile(code, score);
    ASSERT_EQ(library()->start(csound), 0) << log();
  }

  [[nodiscard]] std::string log() const { return std::string(context->console.recent()); }
  [[nodiscard]] double channel(const char* name) const {
    return *find_channel(csound, name, PortType::control);
  }
  [[nodiscard]] int table_length(int number) const { return csound->TableLength(csound, number); }

  /// Runs `work` while the context names a copy that has the table of functions and then only
  /// zeros.
  template <typename Work>
  void with_other_layout(std::size_t private_bytes, Work work) const {
    std::vector<std::byte> copy(sizeof(CSOUND) + private_bytes);
    std::memcpy(copy.data(), csound, sizeof(CSOUND));
    context->csound = reinterpret_cast<CSOUND*>(copy.data());
    work();
    context->csound = csound;
    EXPECT_EQ(std::count(copy.begin() + sizeof(CSOUND), copy.end(), std::byte{0}), private_bytes);
  }

  /// Whether Csound's report at the end of a section shows the level of a steady 0.625.
  [[nodiscard]] bool meters_a_note(int version) const {
    compile("instr 1\nout a(0.625)\nendin", "i 1 0 0.01\ns\nf 0 0.01");
    library()->set_option(csound, "-m1");
    context->version = version;
    PeakMeter meter(*context);
    EXPECT_EQ(library()->start(csound), 0);
    const bool is_off = meter.turn_off();
    context->console.forget();
    while (csound->PerformKsmps(csound) == 0) continue;
    EXPECT_TRUE(has(log(), "sect peak amps"));
    const bool is_metered = log().find("0.625") != std::string::npos;
    EXPECT_NE(is_off, is_metered) << log();
    return is_metered;
  }

  [[nodiscard]] static const OpcodeReplacement& replacement(std::string_view name) {
    return *std::ranges::find(own_opcodes().fast, name, &OpcodeReplacement::name);
  }

  CsoundCallScope call_scope;
  test::Folder folder;
  std::unique_ptr<SharedContext> context;
  CSOUND* csound = nullptr;
};

/// Counts what reaches Csound's own allocator in the instance that it watches.
struct AllocationCounts {
  static AllocationCounts& watch(CSOUND* csound) {
    csound->CreateGlobalVariable(csound, "counts", sizeof(AllocationCounts));
    AllocationCounts& counts = of(csound);
    counts.allocate_zeros = std::exchange(csound->Calloc, [](CSOUND* owner, std::size_t size) {
      of(owner).usual_tables += size == SmallHashTables::usual_buckets * sizeof(void*) ? 1 : 0;
      ++of(owner).allocations;
      return of(owner).allocate_zeros(owner, size);
    });
    counts.allocate = std::exchange(csound->Malloc, [](CSOUND* owner, std::size_t size) {
      of(owner).large_allocations += size >= 4096 ? 1 : 0;
      return of(owner).allocate(owner, size);
    });
    counts.free = std::exchange(csound->Free, [](CSOUND* owner, void* block) {
      of(owner).watched_frees += block == of(owner).watched ? 1 : 0;
      of(owner).free(owner, block);
    });
    return counts;
  }

  /// Call it before the instance is destroyed, which frees the counts.
  void stop(CSOUND* csound) const {
    csound->Malloc = allocate;
    csound->Calloc = allocate_zeros;
    csound->Free = free;
  }

  static AllocationCounts& of(CSOUND* csound) {
    return *static_cast<AllocationCounts*>(csound->QueryGlobalVariable(csound, "counts"));
  }

  decltype(CSOUND::Malloc) allocate;
  decltype(CSOUND::Calloc) allocate_zeros;
  decltype(CSOUND::Free) free;
  int allocations;
  int large_allocations;
  int usual_tables;
  const void* watched;
  int watched_frees;
};

}  // namespace orchard::csound
