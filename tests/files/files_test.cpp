#include "files/atomic_file.hpp"
#include "files/midi_file.hpp"
#include "files/text.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

using namespace std::string_literals;

TEST(Text, EveryUsualEncodingGivesTheSameText) {
  const std::string expected = "a\u00E9\u20AC\nb\n";
  for (const std::string& bytes :
       {expected, "\xEF\xBB\xBF"s + "a\u00E9\u20AC\r\nb\r\n", "a\xE9\x80\rb\r"s,
        "\xFF\xFE"s + "a\0\xE9\0\xAC\x20\n\0b\0\n\0"s, "\xFE\xFF\0a\0\xE9\x20\xAC\0\n\0b\0\n"s,
        "a\0\xE9\0\xAC\x20\n\0b\0\n\0"s, expected + "\x1A"}) {
    EXPECT_EQ(must(decode_text(bytes)), expected);
  }
  EXPECT_EQ(must(decode_text("\xFF\xFE\x3C\xD8\xB5\xDF")), "\U0001F3B5");
  EXPECT_TRUE(has(refusal(decode_text("RIFF\0\0\0\0WAVE"s)), "not a text file"));
}

TEST(AtomicFile, TheOldFileStaysUntilCommitAndNothingElseIsLeft) {
  const Folder folder;
  const std::string path = folder.write("a.txt", "old");
  must(AtomicFile::create(path)).reset();
  EXPECT_EQ(must(read_bytes(path)), "old");
  must(write_file(path, "new"));
  EXPECT_EQ(must(read_bytes(path)), "new");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
}

TEST(AtomicFile, ALinkStaysALinkAndAMissingFolderIsNamed) {
  const Folder folder;
  std::filesystem::create_symlink(folder.write("real.txt", "old"), folder.path("link.txt"));
  must(write_file(folder.path("link.txt"), "new"));
  EXPECT_EQ(must(read_bytes(folder.path("real.txt"))), "new");
  EXPECT_TRUE(has(refusal(write_file(folder.path("no/a.txt"), "")),
                  "no/a.txt: cannot write it: No such file"));
}

std::string track(const std::string& events) {
  return "MTrk\0\0"s + static_cast<char>(events.size() >> 8U) + static_cast<char>(events.size()) +
         events;
}

/// Two tracks at 96 ticks a beat; the tempo doubles after the first beat.
std::string song() {
  return "MThd\0\0\0\6\0\1\0\2\0\x60"s +
         track("\0\xFF\1\x81\x48"s + std::string(200, 'x') +
               "\x60\xFF\x51\3\x03\xD0\x90\0\xFF\x2F\0"s) +
         track("\0\xF0\2\1\xF7\0\x90\x3C\x64\x60\x3C\0\x60\xC0\5\x60\xFF\x2F\0"s);
}

TEST(MidiFile, FollowsTheTempoMapThroughRunningStatusAndLongText) {
  const MidiFile file = must(read_midi_file(Folder().write("a.mid", song())));
  ASSERT_EQ(file.messages.size(), 3U);
  using Bytes = std::vector<std::uint8_t>;
  EXPECT_EQ(file.messages[1].bytes, (Bytes{0x90, 60, 0}));
  EXPECT_DOUBLE_EQ(file.messages[1].seconds, 0.5);
  EXPECT_EQ(file.messages[2].bytes, (Bytes{0xC0, 5}));
  EXPECT_DOUBLE_EQ(file.messages[2].seconds, 0.75);
  EXPECT_DOUBLE_EQ(file.seconds, 1);
}

TEST(MidiFile, EveryShorterPrefixIsRefused) {
  const Folder folder;
  for (std::size_t size = 0; size < song().size(); ++size) {
    EXPECT_TRUE(
        has(refusal(read_midi_file(folder.write("a.mid", song().substr(0, size)))), "a.mid: "))
        << size;
  }
}

}  // namespace
}  // namespace orchard::test
