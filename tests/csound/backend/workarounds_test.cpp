// The workarounds that documents need.
#include "csound/backend/workarounds/channel_presets.hpp"
#include "csound/backend/workarounds/compiled_orchestra.hpp"
#include "csound/backend/workarounds/disarmed_opcodes.hpp"
#include "csound/backend/workarounds/expansion_limit.hpp"
#include "csound/backend/workarounds/fast_replacement.hpp"
#include "csound/backend/workarounds/file_redirect.hpp"
#include "csound/backend/workarounds/meter_overrun.hpp"
#include "csound/backend/workarounds/mp3_descriptor.hpp"
#include "csound/backend/workarounds/opening_tables.hpp"
#include "csound/backend/workarounds/parse_tree.hpp"
#include "csound/backend/workarounds/path_arguments.hpp"
#include "csound/backend/workarounds/shared_sine.hpp"
#include "csound/backend/workarounds/sorted_score.hpp"
#include "csound/backend/workarounds/user_opcode_override.hpp"
#include "csound/backend/workarounds/vco2_tables.hpp"
#include "csound/backend/workarounds_fixture.hpp"
#include "language/trust.hpp"

namespace orchard::csound {
namespace {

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

}  // namespace
}  // namespace orchard::csound
