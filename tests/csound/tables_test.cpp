#include <cmath>

#include "support/rig.hpp"

namespace orchard::test {
namespace {

using Table = std::vector<double>;

/// Plays entry 1 of table 7, and counts periods in entry 3.
std::string table_document() {
  return csd(R"(ksmps = 64
    0dbfs = 1
    instr 1
      aout = table:k(1, 7)
      out aout
      tablew timeinstk(), 3, 7
    endin)",
             "f 7 0 4 -2 10 20 30 0\ni 1 0 9");
}

Result<Table> read(Rig& rig, int number) {
  std::optional<Result<Table>> answer;
  must(rig.engine->read_table("main", number,
                              [&](Result<Table> table) { answer = std::move(table); }));
  rig.run(128);
  return answer.value();
}

TEST(Tables, AReadSeesThePlayingTable) {
  Rig rig(table_document(), {});
  rig.run(640);
  const Table table = must(read(rig, 7));
  EXPECT_EQ(Table(table.begin(), table.begin() + 3), (Table{10, 20, 30}));
  EXPECT_GE(table.at(3), 10);
}

TEST(Tables, TheScoresOpeningTablesAreMadeBeforePlay) {
  Rig rig(table_document(), {.autoplay = false});
  EXPECT_EQ(must(read(rig, 7)), (Table{10, 20, 30, 0}));
}

TEST(Tables, AWriteIsHeardAtOnceAndAfterEveryLaterPlay) {
  Rig rig(table_document(), {});
  EXPECT_EQ(rig.run(64)[0][0], 20);
  bool is_done = false;
  must(rig.engine->write_table("main", 7, {1, 2},
                               [&](const Result<void>& done) { is_done = done.has_value(); }));
  EXPECT_EQ(rig.run(64)[0][0], 2);
  EXPECT_TRUE(is_done);
  for (int play = 0; play < 3; ++play) {
    rig.trigger(0, "play");
    EXPECT_EQ(rig.run(64)[0][0], 2);
  }
}

TEST(Tables, AWriteBeforePlayIsThereAtTheStart) {
  Rig rig(table_document(), {.autoplay = false});
  must(rig.engine->write_table("main", 7, {1, 5}));
  rig.run(64);
  rig.trigger(0, "play");
  EXPECT_EQ(rig.run(64)[0][0], 5);
}

TEST(Tables, BadRequestsAreRefusedAndChangeNothing) {
  Rig rig(table_document(), {});
  rig.run(64);
  EXPECT_TRUE(has(refusal(read(rig, 8)), "no table 8"));
  EXPECT_TRUE(has(refusal(rig.engine->write_table("other", 7, {1})), "no node 'other'"));
  EXPECT_TRUE(has(refusal(rig.engine->write_table("main", 7, {1, NAN})), "finite"));
  std::string reply;
  must(rig.engine->write_table("main", 7, Table(5),
                               [&](const Result<void>& done) { reply = refusal(done); }));
  EXPECT_EQ(rig.run(128)[0].back(), 20);
  EXPECT_TRUE(has(reply, "holds 4 values, not 5"));
}

}  // namespace
}  // namespace orchard::test
