// The fuzzers' targets, on a few thousand seeded changes to good input.
#include <gtest/gtest.h>

#include <clocale>
#include <random>

#include "fuzz/targets.hpp"

namespace orchard::fuzz {
namespace {

std::string mutate(const std::vector<std::string>& seeds, std::mt19937& random) {
  const auto below = [&](std::size_t limit) { return random() % std::max<std::size_t>(limit, 1); };
  std::string bytes = seeds[below(seeds.size())];
  for (std::size_t changes = 1 + below(3); changes > 0 && !bytes.empty(); --changes) {
    const std::size_t at = below(bytes.size());
    const std::string& other = seeds[below(seeds.size())];
    const std::size_t from = below(other.size());
    const std::size_t length = 1 + below(12);
    const std::size_t how = below(6);
    if (how == 0) bytes[at] = static_cast<char>(random());
    if (how == 1) bytes[at] = other[from];
    if (how == 2) bytes.erase(at, length);
    if (how == 3) bytes.insert(at, other, from, length);
    if (how == 4) bytes.append(other, from, length);
    if (how == 5 && below(4) == 0) bytes.resize(at);
  }
  return bytes;
}

class Parser : public ::testing::TestWithParam<std::size_t> {
 protected:
  Target target = targets()[GetParam()];
};

TEST_P(Parser, KeepsItsPropertiesOnDamagedInput) {
  std::mt19937 random(GetParam());
  constexpr int trials = 3000;
  int taken = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const std::string bytes = mutate(target.seeds, random);
    ASSERT_NO_THROW(taken += target.run(bytes) ? 1 : 0) << ::testing::PrintToString(bytes);
  }
  // Both outcomes must be common, or the changes show nothing.
  EXPECT_GT(taken, trials / 50);
  EXPECT_LT(taken, trials - trials / 50);
}

// NOLINTBEGIN(concurrency-mt-unsafe): as a host would
TEST_P(Parser, TakesItsSeedsInAGermanLocale) {
  ASSERT_NE(std::setlocale(LC_ALL, "de_DE.UTF-8"), nullptr) << "install locales-all";
  for (const std::string& seed : target.seeds) EXPECT_TRUE(target.run(seed)) << seed;
  EXPECT_NE(std::setlocale(LC_ALL, "C"), nullptr);
}
// NOLINTEND(concurrency-mt-unsafe)

INSTANTIATE_TEST_SUITE_P(Seeded, Parser, ::testing::Range<std::size_t>(0, targets().size()),
                         [](const auto& which) { return targets()[which.param].name; });

}  // namespace
}  // namespace orchard::fuzz
