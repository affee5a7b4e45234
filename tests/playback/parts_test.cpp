#include "files/file_watcher.hpp"
#include "playback/audio_ring.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

TEST(FileWatcher, ReportsASaveOnceAfterItHasSettled) {
  const Folder folder;
  FileWatcher watcher;
  watcher.watch(std::vector<std::filesystem::path>{folder.write("a", "1"), folder.path("later")});
  EXPECT_FALSE(watcher.poll());
  for (const char* name : {"a", "later"}) {
    folder.write(name, "22");
    EXPECT_FALSE(watcher.poll());
    EXPECT_TRUE(watcher.poll());
    EXPECT_FALSE(watcher.poll());
  }
}

TEST(AudioRing, KeepsOrderRoundItsEndAndRefusesWhatDoesNotFit) {
  AudioRing ring(1, 10);
  const Signal written = noise(70, 1);
  Signal read(70);
  for (int at = 0; at < 70; at += 7) {
    ASSERT_TRUE(ring.write(std::array{&written[at]}, 7));
    EXPECT_FALSE(ring.write(std::array{written.data()}, 4));
    ASSERT_EQ(ring.read(std::array{&read[at]}, 10), 7);
  }
  EXPECT_EQ(read, written);
}

}  // namespace
}  // namespace orchard::test
