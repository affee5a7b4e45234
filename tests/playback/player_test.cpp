#include "playback/player.hpp"

#include "playback/fake_engine.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

constexpr Player::Setup mono_setup{.sample_rate = 100,
                                   .block_frames = 4,
                                   .channels = 1,
                                   .file_channels = 0,
                                   .records = true,
                                   .limit = 1000000};

/// Asks for a block as a device would, with buffers that still hold older samples.
Audio device_block(Player& player, int channels = 1, int frames = 4) {
  Audio outputs(channels, Signal(frames, 99));
  std::vector<float*> pointers;
  for (Signal& channel : outputs) pointers.push_back(channel.data());
  const Signal input(frames, 0);
  player.process(std::array{input.data()}, pointers, frames);
  return outputs;
}

Signal take_recording(Player& player) {
  Signal recording(2000);
  recording.resize(player.recording.read(std::array{recording.data()}, 2000));
  return recording;
}

TEST(Player, SpreadsMonoAndOtherwisePairsChannelsInOrder) {
  FakeEngine mono;
  Player mono_player(mono, mono_setup);
  EXPECT_EQ(device_block(mono_player, 2), (Audio{{1, 2, 3, 4}, {1, 2, 3, 4}}));

  FakeEngine stereo;
  Player::Setup setup = mono_setup;
  setup.channels = 2;
  Player stereo_player(stereo, setup);
  EXPECT_EQ(device_block(stereo_player, 3), (Audio{{1, 2, 3, 4}, {2, 4, 6, 8}, {0, 0, 0, 0}}));
  EXPECT_EQ(stereo_player.peak, 8);
}

TEST(Player, StopsAtItsLimitInsideABlock) {
  FakeEngine engine;
  Player::Setup setup = mono_setup;
  setup.limit = 6;
  Player player(engine, setup);
  device_block(player);
  EXPECT_FALSE(player.has_ended());
  EXPECT_EQ(engine.note_endings, 0);
  EXPECT_EQ(device_block(player)[0], (Signal{5, 6, 0, 0}));
  EXPECT_TRUE(player.has_ended());
  EXPECT_EQ(device_block(player)[0], Signal(4, 0));
  EXPECT_EQ(player.played_frames(), 6);
  EXPECT_EQ(take_recording(player), (Signal{1, 2, 3, 4, 5, 6}));
  EXPECT_EQ(engine.note_endings, 1);
}

TEST(Player, FadesItsLastBlockToSilenceInTheRecordingToo) {
  FakeEngine engine;
  Player player(engine, mono_setup);
  player.fade_out();
  const Signal faded{0.75, 1, 0.75, 0};
  EXPECT_EQ(device_block(player)[0], faded);
  EXPECT_TRUE(player.has_ended());
  EXPECT_EQ(take_recording(player), faded);
  EXPECT_EQ(engine.note_endings, 1);
}

TEST(Player, GivesSilenceForABlockOfAnotherSizeAndLosesNoSound) {
  FakeEngine engine;
  Player player(engine, mono_setup);
  EXPECT_EQ(device_block(player, 1, 9)[0], Signal(9, 0));
  EXPECT_EQ(device_block(player)[0], (Signal{1, 2, 3, 4}));
}

TEST(Player, TakesItsInputFromTheFileAndPadsItWithSilence) {
  FakeEngine engine;
  Player::Setup setup = mono_setup;
  setup.file_channels = 1;
  Player player(engine, setup);
  const Signal file{10, 20, 30, 40, 50, 60};
  ASSERT_TRUE(player.file_input.write(std::array{file.data()}, 6));
  device_block(player);
  device_block(player);
  EXPECT_EQ(engine.heard_input, (Signal{10, 20, 30, 40, 50, 60, 0, 0}));
}

TEST(Player, PlaysOnAndCountsTheBlocksThatTheRecordingHasNoRoomFor) {
  FakeEngine engine;
  Player player(engine, mono_setup);
  const int blocks_that_fit = player.recording.room() / 4;
  for (int block = 0; block < blocks_that_fit + 3; ++block) device_block(player);
  EXPECT_EQ(player.unrecorded_blocks, 3);
  EXPECT_EQ(player.played_frames(), 4 * (blocks_that_fit + 3));
  EXPECT_EQ(std::ssize(take_recording(player)), 4 * blocks_that_fit);
}

}  // namespace
}  // namespace orchard::test
