// Each workaround is active with the installed Csound, and refuses safely with another version or
// with an instance that has been altered to look different.
#include <cstring>

#include "csound/backend/call_scope.hpp"
#include "csound/backend/channels.hpp"
#include "csound/backend/hooks.hpp"
#include "csound/backend/service_client.hpp"
#include "csound/backend/workarounds/channel_presets.hpp"
#include "csound/backend/workarounds/compiled_orchestra.hpp"
#include "csound/backend/workarounds/disarmed_opcodes.hpp"
#include "csound/backend/workarounds/expansion_limit.hpp"
#include "csound/backend/workarounds/fast_replacement.hpp"
#include "csound/backend/workarounds/file_redirect.hpp"
#include "csound/backend/workarounds/jump_guard.hpp"
#include "csound/backend/workarounds/meter_overrun.hpp"
#include "csound/backend/workarounds/mp3_descriptor.hpp"
#include "csound/backend/workarounds/opening_tables.hpp"
#include "csound/backend/workarounds/parse_tree.hpp"
#include "csound/backend/workarounds/path_arguments.hpp"
#include "csound/backend/workarounds/peak_meter.hpp"
#include "csound/backend/workarounds/single_opcodes/instance_copy.hpp"
#include "csound/backend/workarounds/single_opcodes/lazy_state.hpp"
#include "csound/backend/workarounds/single_opcodes/opcode_services.hpp"
#include "csound/backend/workarounds/single_opcodes/stand_in_note.hpp"
#include "csound/backend/workarounds/single_opcodes/table_memory.hpp"
#include "csound/backend/workarounds/single_opcodes/type_tag.hpp"
#include "csound/backend/workarounds/single_opcodes/unlisted_opcodes.hpp"
#include "csound/backend/workarounds/sorted_score.hpp"
#include "csound/backend/workarounds/user_opcode_override.hpp"
#include "csound/backend/workarounds/vco2_tables.hpp"
#include "csound/opcodes/own_opcodes.hpp"
#include "language/trust.hpp"
#include "support/rig.hpp"

namespace orchard::csound {
namespace {

using test::has;
using test::must;

constexpr int other_version = 6190;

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

TEST_F(Workarounds, ThePeakMeterIsTurnedOff) { EXPECT_FALSE(meters_a_note(context->version)); }

TEST_F(Workarounds, ThePeakMeterStaysOnInAnotherVersion) {
  EXPECT_TRUE(meters_a_note(other_version));
}

TEST_F(Workarounds, ThePeakMeterIsLeftAloneInAnotherLayout) {
  for (const std::size_t bytes : {0, 100, 100000})
    with_other_layout(bytes, [&] { EXPECT_FALSE(PeakMeter(*context).turn_off()); });
}

TEST_F(Workarounds, AnInstanceWithTooManyChannelsIsMadeSafeOrLeaked) {
  compile("nchnls = 300");
  context->version = other_version;
  avoid_meter_overrun(*context);
  EXPECT_EQ(std::exchange(context->csound, csound), nullptr);
  EXPECT_EQ(csound->GetNchnls(csound), 300U);
  context->version = library()->version;
  avoid_meter_overrun(*context);
  EXPECT_EQ(csound->GetNchnls(csound), 1U);
}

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

TEST_F(Workarounds, TheSharedAllocatorSeesACompileAndShrinksItsHashTables) {
  start();
  const AllocationCounts& counts = AllocationCounts::watch(csound);
  const char* code = "instr 1\nk1 = 1\nendin\n";
  ASSERT_EQ(library()->compile_orchestra(csound, code), 0);
  const int usual_tables = counts.usual_tables;
  const int allocations = counts.allocations;
  EXPECT_GT(usual_tables, 0);

  must(SharedAllocator::check(*context));
  context->allocator.install(*context);
  EXPECT_TRUE(context->allocator.is_installed());
  EXPECT_EQ(library()->compile_orchestra(csound, code), 0);
  EXPECT_GT(counts.allocations, allocations);
  EXPECT_EQ(counts.usual_tables, usual_tables);
  counts.stop(csound);
}

TEST_F(Workarounds, TheSharedAllocatorIsRefusedInAnotherVersion) {
  context->version = other_version;
  EXPECT_TRUE(refuses(SharedAllocator::check(*context)));
  const auto original = csound->Calloc;
  context->allocator.install(*context);
  EXPECT_FALSE(context->allocator.is_installed());
  EXPECT_EQ(csound->Calloc, original);
}

TEST_F(Workarounds, ABlockThatIsNotANewHashTableIsLeftAlone) {
  constexpr int usual = SmallHashTables::usual_buckets;
  for (const int count : {0, 1}) {
    SmallHashTables tables;
    auto& table = *static_cast<CS_HASH_TABLE*>(
        tables.allocate_zeros(csound->Calloc, csound, sizeof(CS_HASH_TABLE)));
    table = {usual, count, nullptr};
    tables.allocate_zeros(csound->Calloc, csound, usual * sizeof(void*));
    EXPECT_EQ(table.table_size, count == 0 ? SmallHashTables::few_buckets : usual);
  }
}

TEST_F(Workarounds, TheExpansionLimitStopsALoopOrIsRefused) {
  ASSERT_EQ(library()->compile_orchestra(csound, "instr 1\nendin\n"), 0);
  must(ExpansionLimit::check(*context));
  const ExpansionLimit limit(*context, mebibyte);
  EXPECT_FALSE(survives(*context, [&] {
    return library()->read_score(csound, "{ 1000 A\n{ 1000 B\ni 1 0 1\n}\n}\n");
  }));
  EXPECT_TRUE(has(log(), "larger than 1 MiB"));
  context->version = other_version;
  EXPECT_TRUE(refuses(ExpansionLimit::check(*context)));
}

TEST_F(Workarounds, TheJumpGuardCatchesAFatalErrorOrIsRefused) {
  must(check_jump_guard(*context));
  EXPECT_FALSE(survives(*context, [&] {
    csound->Die(csound, "the end");
    return 0;
  }));
  EXPECT_TRUE(has(log(), "the end"));
  context->version = other_version;
  EXPECT_TRUE(refuses(check_jump_guard(*context)));
}

TEST_F(Workarounds, OpeningTablesAreMadeBeforeTimeMoves) {
  start("", "f 1 0 16 10 1\nf 2 0 32 10 1\nf 0 9");
  EXPECT_TRUE(make_opening_tables(*context, 2));
  EXPECT_EQ(table_length(2), 32);
  EXPECT_EQ(csound->GetCurrentTimeSamples(csound), 0);
}

TEST_F(Workarounds, OpeningTablesAreLeftToTheFirstPeriodInAnotherVersion) {
  start("", "f 1 0 16 10 1\nf 0 9");
  context->version = other_version;
  EXPECT_TRUE(make_opening_tables(*context, 1));
  EXPECT_EQ(table_length(1), -1);
  EXPECT_EQ(csound->PerformKsmps(csound), 0);
  EXPECT_EQ(table_length(1), 16);
}

TEST_F(Workarounds, Vco2TablesAreMadeAheadUnlessTheVersionOrTheEntryDiffers) {
  start();
  const AllocationCounts& counts = AllocationCounts::watch(csound);
  const auto new_allocations = [&] {
    const int before = counts.large_allocations;
    EXPECT_TRUE(make_vco2_tables(*context, {0}));
    return counts.large_allocations - before;
  };
  OENTRY& entry = *find_opcode(csound, "vco2", "a", "kkoOOo");
  const auto bytes = std::exchange(entry.dsblksiz, sizeof(OPDS));
  EXPECT_FALSE(make_vco2_tables(*context, {0}));
  entry.dsblksiz = bytes;
  context->version = other_version;
  EXPECT_FALSE(make_vco2_tables(*context, {0}));
  EXPECT_EQ(counts.large_allocations, 0);

  context->version = library()->version;
  EXPECT_GT(new_allocations(), 0);
  EXPECT_EQ(new_allocations(), 0);
  counts.stop(csound);
}

TEST_F(Workarounds, TheSineTableIsSharedUnlessTheVersionOrTheSizeDiffers) {
  start();
  const double* own = make_sine_table(*context)->ftable;
  std::vector<double> shared(3);
  share_sine_table(*context, shared);
  shared.clear();
  context->version = other_version;
  share_sine_table(*context, shared);
  EXPECT_EQ(make_sine_table(*context)->ftable, own);

  context->version = library()->version;
  share_sine_table(*context, shared);
  EXPECT_EQ(make_sine_table(*context)->ftable, shared.data());
  EXPECT_NEAR(shared.at(shared.size() / 4), 1, 1e-12);
}

TEST_F(Workarounds, TheSortedScoreIsReadAndReplacedOrRefused) {
  EXPECT_TRUE(refuses(read_sorted_score(*context), "6.18"));
  compile("instr 7, 8\nchnset p1, \"played\"\nendin", "i 8 1 1\ni 7 0 1");
  std::string text(must(read_sorted_score(*context)));
  ASSERT_LT(text.find("i 7"), text.find("i 8"));

  context->version = other_version;
  EXPECT_TRUE(refuses(read_sorted_score(*context)));
  EXPECT_TRUE(refuses(replace_sorted_score(*context, "")));
  context->version = library()->version;
  must(replace_sorted_score(*context, text.replace(text.find("i 7"), 3, "i 8")));
  ASSERT_EQ(library()->start(csound), 0);
  csound->PerformKsmps(csound);
  EXPECT_EQ(channel("played"), 8);
}

TEST_F(Workarounds, TheCompiledOrchestraIsReadOrRefused) {
  EXPECT_TRUE(refuses(check_compiled_orchestra(*context), "6.18"));
  compile("instr Lead\na1 poscil 0.5, 440\nendin");
  must(check_compiled_orchestra(*context));
  const Body lead = read_compiled_orchestra(*context).back();
  EXPECT_EQ(std::ranges::count(lead.statements, "poscil", &Statement::opcode), 1);
  context->version = other_version;
  EXPECT_TRUE(refuses(check_compiled_orchestra(*context)));
}

TEST_F(Workarounds, DefinitionsAreCompiledWithoutRunningTheRestOrRefused) {
  start();
  must(check_parse_tree(*context));
  TREE* root = library()->parse_orchestra(
      csound, "chnset 1, \"ran\"\ninstr 1\nchnset 1, \"played\"\na1 noise 1, 0\nendin\n");
  ASSERT_NE(root, nullptr);
  const auto calls = built_in_calls(*root);
  EXPECT_EQ(std::ranges::count(calls, "chnset", &Statement::opcode), 2);
  EXPECT_EQ(std::ranges::count(calls, "noise", &Statement::opcode), 1);
  EXPECT_TRUE(compile_definitions(*context, *root));
  library()->free_tree(csound, root);
  csound->InputMessage(csound, "i 1 0 1");
  for (int period = 0; period < 2; ++period) csound->PerformKsmps(csound);
  EXPECT_EQ(channel("played"), 1);
  EXPECT_EQ(channel("ran"), 0);
  context->version = other_version;
  EXPECT_TRUE(refuses(check_parse_tree(*context)));
}

TEST_F(Workarounds, FilesAreFoundBesideTheDocumentOrItIsRefused) {
  folder.write("numbers.txt", "1 2 3\n");
  start("i1 ftgen 1, 0, 0, -23, \"numbers.txt\"");
  EXPECT_EQ(table_length(1), 3);
  context->version = other_version;
  const auto redirected = context->open_file;
  EXPECT_TRUE(refuses(redirect_files(*context)));
  EXPECT_EQ(context->open_file, redirected);
}

TEST_F(Workarounds, ABareDescriptorIsDetachedFromCsoundUnlessTheVersionDiffers) {
  folder.write("a.mp3", "x");
  int descriptor = -1;
  const auto open = [&] {
    return csound->FileOpen2(csound, &descriptor, CSFILE_FD_R, "a.mp3", nullptr, "",
                             CSFTYPE_OTHER_BINARY, 0);
  };
  context->version = other_version;
  void* file = open();
  ASSERT_NE(file, nullptr);
  EXPECT_TRUE(has(csound->GetFileName(file), "a.mp3"));

  context->version = library()->version;
  EXPECT_EQ(open(), &descriptor);
  context.reset();
  EXPECT_EQ(close(descriptor), 0);
}

TEST_F(Workarounds, OpcodesAreDisarmedOrTheDocumentIsRefused) {
  const std::array entries{find_opcode(csound, "print", "", "m")};
  ASSERT_NE(entries[0], nullptr);
  const auto original = entries[0]->iopadr;
  context->version = other_version;
  EXPECT_TRUE(refuses(disarm_opcodes(*context, entries)));
  EXPECT_EQ(entries[0]->iopadr, original);

  context->version = library()->version;
  must(disarm_opcodes(*context, entries));
  start("instr 1\nprint 1\nendin", "i 1 0 1");
  context->console.forget();
  csound->PerformKsmps(csound);
  EXPECT_TRUE(has(log(), std::string("print") + refusal_cause));
}

TEST_F(Workarounds, PathArgumentsAreResolvedOrRefused) {
  folder.write("more.orc", "chnset 5, \"more\"\n");
  must(adapt_opcodes(*context, false));
  start("instr 1\ni1 compileorc \"more.orc\"\nendin", "i 1 0 1");
  for (int period = 0; period < 2; ++period) csound->PerformKsmps(csound);
  EXPECT_EQ(channel("more"), 5);
  context->version = other_version;
  EXPECT_TRUE(refuses(resolve_path_arguments(*context, {})));
}

TEST_F(Workarounds, AUserDefinedOpcodeReplacesOursOrTheDocumentIsRefused) {
  start(
      "opcode boundnoise, k, kkk\nk1, k2, k3 xin\nk4 = 7\nxout k4\nendop\n"
      "instr 1\nk1 boundnoise 1, 1, 1\nchnset k1, \"heard\"\nendin",
      "i 1 0 1");
  csound->PerformKsmps(csound);
  EXPECT_EQ(channel("heard"), 7);
  context->version = other_version;
  EXPECT_TRUE(refuses(let_user_opcodes_override(*context)));
}

TEST_F(Workarounds, EveryFastOpcodeIsSwappedInUnlessTheVersionDiffers) {
  for (const OpcodeReplacement& ours : own_opcodes().fast) {
    const OENTRY* entry = find_opcode(csound, ours.name, ours.outputs, ours.inputs);
    ASSERT_NE(entry, nullptr) << ours.name;
    context->version = other_version;
    EXPECT_FALSE(replace_opcode(*context, ours));
    EXPECT_NE(entry->iopadr, ours.init);
    context->version = library()->version;
    EXPECT_TRUE(replace_opcode(*context, ours)) << ours.name;
    EXPECT_EQ(entry->iopadr, ours.init);
  }
}

TEST_F(Workarounds, AVocoderWhoseStateHasAnotherSizeIsNotReplaced) {
  for (const char* name : {"pvsanal", "pvsynth"}) {
    const OpcodeReplacement& ours = replacement(name);
    OENTRY& entry = *find_opcode(csound, ours.name, ours.outputs, ours.inputs);
    EXPECT_TRUE(has_vocoder_state(entry, ours.vocoder_half));
    entry.dsblksiz += sizeof(double);
    EXPECT_FALSE(replace_opcode(*context, ours));
    EXPECT_NE(entry.iopadr, ours.init);
  }
}

TEST_F(Workarounds, DeclaredChannelsArePresetUnlessTheVersionOrASignatureDiffers) {
  context->version = other_version;
  EXPECT_TRUE(refuses(preset_channels(*context, {})));
  context->version = library()->version;
  OENTRY& entry = *find_opcode(csound, "chn_S", "", "Si");
  char* const types = std::exchange(entry.intypes, const_cast<char*>("wl"));
  EXPECT_TRUE(refuses(preset_channels(*context, {}), "6.18"));
  entry.intypes = types;

  const Values values{{"given", 0.75}};
  context->start_values = &values;
  must(preset_channels(*context, {}));
  start("chn_k strcat(\"gi\", \"ven\"), 1\nchn_k \"other\", 1, 2, 0.25, 0, 1");
  EXPECT_EQ(channel("given"), 0.75);
  EXPECT_EQ(channel("other"), 0.25);
}

TEST_F(Workarounds, ACopyOfTheInstanceHasItsOwnRandomGenerators) {
  start();
  const InstanceCopy model = must(copy_instance(*context));
  const auto draw = [&](int seed) {
    InstanceCopy copy = seeded_copy(*context, model, seed);
    std::array<MYFLT, 2> values{0, 1};
    struct {
      OPDS header;
      std::array<MYFLT*, 2> arguments;
    } opcode{{}, {values.data(), &values[1]}};
    find_opcode(csound, "unirand", "i", "k")
        ->iopadr(reinterpret_cast<CSOUND*>(copy.data()), &opcode);
    return values[0];
  };
  const double first = draw(5);
  EXPECT_NE(draw(6), first);
  EXPECT_EQ(draw(5), first);
}

TEST_F(Workarounds, TheInstanceIsNotCopiedInAnotherLayout) {
  start();
  for (const std::size_t bytes : {0, 100000})
    with_other_layout(bytes, [&] { EXPECT_TRUE(refuses(copy_instance(*context), "6.18")); });

  // This is how it would look if the generators lay outside the struct.
  for (const char* name : {"seed", "rndseed"})
    find_opcode(csound, name, "", "i")->iopadr = [](CSOUND*, void*) { return 0; };
  EXPECT_TRUE(refuses(copy_instance(*context), "6.18"));
}

TEST_F(Workarounds, TheInstanceIsNotCopiedInAnotherVersion) {
  start();
  context->version = other_version;
  EXPECT_TRUE(refuses(copy_instance(*context)));
}

TEST_F(Workarounds, TheStandInNoteIsModelledOnTheHeadersOrRefused) {
  compile();
  EXPECT_TRUE(refuses(StandInNote::check(*context), "6.18"));
  ASSERT_EQ(library()->start(csound), 0);
  must(StandInNote::check(*context));

  // Csound's own allocation of a note's memory ends up in the stand-in.
  StandInNote stand_in{};
  AUXCH memory{};
  stand_in.begin_init(csound, 1);
  csound->AuxAlloc(csound, 64, &memory);
  stand_in.end_init(csound);
  EXPECT_EQ(stand_in.note.auxchp, &memory);
  stand_in.free_memory(csound);

  INSDS& model = *csound->GetInstrumentList(csound)[0]->instance;
  model.csound = nullptr;
  EXPECT_TRUE(refuses(StandInNote::check(*context), "6.18"));
  model.csound = csound;
  context->version = other_version;
  EXPECT_TRUE(refuses(StandInNote::check(*context)));
}

TEST_F(Workarounds, TypeTagsAreReadBackOrRefused) {
  must(check_type_tag(*context));
  const auto original =
      std::exchange(csound->GetTypeForArg, [](void* /*value*/) -> CS_TYPE* { return nullptr; });
  EXPECT_TRUE(refuses(check_type_tag(*context), "6.18"));
  csound->GetTypeForArg = original;
  context->version = other_version;
  EXPECT_TRUE(refuses(check_type_tag(*context)));
}

TEST_F(Workarounds, ServicesGoToTheClientOrAreRefused) {
  start();
  const auto original = csound->AuxAlloc;
  context->version = other_version;
  EXPECT_TRUE(refuses(redirect_services(*context)));
  EXPECT_EQ(csound->AuxAlloc, original);

  context->version = library()->version;
  must(redirect_services(*context));
  ServiceClient client(csound);
  AUXCH memory{};
  EXPECT_FALSE(client.run(csound, [&] {
    csound->AuxAlloc(csound, 64, &memory);
    csound->Die(csound, "the end");
    return 0;
  }));
  EXPECT_TRUE(has(std::string(client.message()), "the end"));
  EXPECT_EQ(std::ranges::count(client.blocks, memory.auxp), 1);
}

TEST_F(Workarounds, LazyStateIsMadeAheadOrRefused) {
  start();
  context->version = other_version;
  EXPECT_TRUE(refuses(make_lazy_state(*context, 2000)));
  context->version = library()->version;
  must(make_lazy_state(*context, 2000));

  const auto original = std::exchange(csound->Malloc, [](CSOUND* owner, std::size_t size) {
    ADD_FAILURE() << "Csound allocated " << size << " bytes";
    return owner->Calloc(owner, size);
  });
  std::vector<double> silence(4096);
  csound->RealFFT(csound, silence.data(), 4096);
  EXPECT_NEAR(csound->Pow2(csound, 3), 8, 1e-3);
  EXPECT_NE(make_sine_table(*context), nullptr);
  csound->Malloc = original;
}

TEST_F(Workarounds, ATablesSamplesAreFreedOnceOrLeftToCsound) {
  start("i1 ftgen 1, 0, 16, 10, 1\ni2 ftgen 2, 0, 16, 10, 1");
  AllocationCounts& counts = AllocationCounts::watch(csound);
  const auto frees_of_table = [&](int number) {
    double* values = nullptr;
    csound->GetTable(csound, &values, number);
    counts.watched = values;
    delete_table(*context, number, values);
    EXPECT_EQ(table_length(number), -1);
    return std::exchange(counts.watched_frees, 0);
  };
  EXPECT_EQ(frees_of_table(1), 1);
  context->version = other_version;
  EXPECT_EQ(frees_of_table(2), 0);
  counts.stop(csound);
}

TEST_F(Workarounds, OperatorsAreOfferedUnlessTheVersionOrAnEntryDiffers) {
  const auto offered = [&](const char* name) {
    return std::ranges::count(unlisted_signatures(*context), name, &OpcodeSignature::name);
  };
  EXPECT_GT(offered("add"), 0);
  EXPECT_EQ(offered("framebuffer"), 2);
  find_opcode(csound, "framebuffer", "*", "*")->intypes = const_cast<char*>("wl");
  EXPECT_EQ(offered("framebuffer"), 0);
  context->version = other_version;
  EXPECT_EQ(offered("add"), 0);
}

}  // namespace
}  // namespace orchard::csound
