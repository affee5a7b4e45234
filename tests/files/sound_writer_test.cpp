#include "files/sound_writer.hpp"

#include <gtest/gtest.h>
#include <sndfile.h>

#include <array>

#include "files/private_folder.hpp"
#include "files/text.hpp"

namespace orchard {
namespace {

constexpr int frames = 100000;

/// A ramp and its negative, with the limit of 4 GB brought down to 200 kB.
Result<void> write_ramp(const std::filesystem::path& path, SampleFormat samples) {
  std::vector<float> up(frames);
  std::vector<float> down(frames);
  for (int i = 0; i < frames; ++i) down[i] = -(up[i] = static_cast<float>(i % 30000) / 32768);
  const std::array<const float*, 2> channels{up.data(), down.data()};
  const auto writer = SoundWriter::create(path, {2, 48000, samples, 0, 200000});
  return writer.value()->write(channels, 0, frames).and_then([&] { return (*writer)->commit(); });
}

TEST(SoundWriter, AWavThatOutgrowsItsHeaderKeepsEverySample) {
  const auto folder = PrivateFolder::create();
  const auto path = folder.value()->path() / "a.wav";
  for (const auto samples : {SampleFormat::int16, SampleFormat::int24, SampleFormat::float32}) {
    ASSERT_TRUE(write_ramp(path, samples));
    // The room for RF64's sizes, which a file this small then does not use.
    EXPECT_EQ(read_bytes(path).value().substr(12, 4), "JUNK");
    SF_INFO info{};
    SNDFILE* file = sf_open(path.string().c_str(), SFM_READ, &info);
    std::vector<float> read(std::size_t{2} * frames);
    EXPECT_EQ(sf_readf_float(file, read.data(), frames), frames);
    sf_close(file);
    EXPECT_EQ(info.frames, frames);
    for (std::size_t i = 0; i < frames; ++i) {
      ASSERT_EQ(read[2 * i], static_cast<float>(i % 30000) / 32768) << i;
      ASSERT_EQ(read[2 * i + 1], -read[2 * i]) << i;
    }
  }
}

TEST(SoundWriter, AnAiffThatOutgrowsItsHeaderIsRefusedAndLeavesNothing) {
  const auto folder = PrivateFolder::create();
  const auto written = write_ramp(folder.value()->path() / "a.aiff", SampleFormat::automatic);
  ASSERT_FALSE(written);
  EXPECT_EQ(written.error().cause, "the sound has passed this format's limit of 4 GB");
  EXPECT_TRUE(std::filesystem::is_empty(folder.value()->path()));
}

}  // namespace
}  // namespace orchard
