// The workarounds that let an opcode run outside an instrument.
#include "csound/backend/service_client.hpp"
#include "csound/backend/workarounds/single_opcodes/instance_copy.hpp"
#include "csound/backend/workarounds/single_opcodes/lazy_state.hpp"
#include "csound/backend/workarounds/single_opcodes/stand_in_note.hpp"
#include "csound/backend/workarounds/single_opcodes/table_memory.hpp"
#include "csound/backend/workarounds/single_opcodes/type_tag.hpp"
#include "csound/backend/workarounds/single_opcodes/unlisted_opcodes.hpp"
#include "csound/backend/workarounds_fixture.hpp"

namespace orchard::csound {
namespace {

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
