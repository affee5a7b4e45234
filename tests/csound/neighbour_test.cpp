// Orchard lives in other people's processes, and leaves them as it found them.
#include <fcntl.h>
#include <sndfile.h>
#include <unistd.h>

#include <cfloat>
#include <clocale>
#include <csignal>

#include "support/rig.hpp"

namespace orchard::test {
namespace {

std::string neighbour_document() {
  return csd("0dbfs = 1\ninstr 1\nprints \"%.2f\\n\", p4\naout = p4 + 0.25\nout aout\nendin",
             "i1 0 0.5 0.5");
}

std::vector<std::string> process_state() {
  std::vector<std::string> state{std::filesystem::current_path(), std::setlocale(LC_ALL, nullptr)};
  for (char** variable = environ; *variable != nullptr; ++variable) state.emplace_back(*variable);
  for (int number = 1; number < 32; ++number) {
    struct sigaction action {};
    sigaction(number, nullptr, &action);
    state.push_back(std::to_string(reinterpret_cast<std::uintptr_t>(action.sa_handler)));
  }
  const volatile float smallest = FLT_MIN;
  const volatile float half = smallest / 2;
  state.emplace_back(half * 2 == smallest ? "keeps denormals" : "flushes denormals");
  return state;
}

TEST(Neighbour, DirectorySignalsEnvironmentAndFloatModeAreLeftAlone) {
  const auto before = process_state();
  ASSERT_EQ(before.back(), "keeps denormals");
  {
    Rig rig(neighbour_document(), {});
    rig.trigger(100, "play");
    EXPECT_EQ(rig.run(256)[0].back(), 0.75);
    EXPECT_EQ(process_state(), before);
  }
  EXPECT_EQ(process_state(), before);
}

TEST(Neighbour, AGermanLocaleNeitherChangesTheSoundNorIsChanged) {
  ASSERT_NE(std::setlocale(LC_ALL, "de_DE.UTF-8"), nullptr) << "install locales-all";
  const auto before = process_state();
  {
    Rig rig(neighbour_document(), {});
    rig.score(0, "i 1 0 0.5 0.125");
    EXPECT_EQ(rig.run(256)[0].back(), 1.125);
    EXPECT_EQ(rig.log(Level::print), "0.50\n0.12\n");
  }
  EXPECT_EQ(process_state(), before);
  EXPECT_NE(std::setlocale(LC_ALL, "C"), nullptr);
}

TEST(Neighbour, ReadingAnMp3DoesNotCloseTheHostsFilesLater) {
  const Folder folder;
  SF_INFO format{0, 48000, 2, SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III, 0, 0};
  SNDFILE* mp3 = sf_open(folder.path("a.mp3").c_str(), SFM_WRITE, &format);
  ASSERT_NE(mp3, nullptr);
  sf_write_float(mp3, noise(48000, 1).data(), 48000);
  sf_close(mp3);

  auto rig = std::make_unique<Rig>(
      csd("gi1 ftgen 1, 0, 4096, 49, \"" + folder.path("a.mp3") + "\", 0, 1"));
  const int ours = open(folder.path("a.mp3").c_str(), O_RDONLY | O_CLOEXEC);
  rig.reset();
  EXPECT_EQ(close(ours), 0);
}

TEST(Neighbour, TwoEnginesShareNothing) {
  const std::string source =
      csd("0dbfs = 1\ninstr 1\nout rand:a(chnget:k(\"x\"))\nendin", "i1 0 9");
  const auto start = [&](double level) {
    auto rig = std::make_unique<Rig>(source);
    rig->set(0, "x", level);
    return rig;
  };
  const Audio alone = start(0.5)->run(64);
  const auto first = start(0.5);
  const auto second = start(0.9);
  second->run(64);
  EXPECT_EQ(first->run(64), alone);
}

}  // namespace
}  // namespace orchard::test
