#include "engine/voices/spare_voices.hpp"

#include <chrono>

#include "core/errors.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;

constexpr int voice_event_capacity = 64;
// A host that pumps once a game frame should not lose the frame to a burst of spawns.
constexpr std::chrono::milliseconds refill_time(6);

}  // namespace

SpareVoices::SpareVoices(fs::path path, const Settings& settings, Registry registry, int count)
    : path_(std::move(path)),
      settings_{.sample_rate = settings.sample_rate,
                .has_input = false,
                .offline = settings.offline,
                .allow_system = settings.allow_system,
                .spare_instances = 0,
                .event_capacity = voice_event_capacity,
                .fast = settings.fast},
      registry_(std::move(registry)),
      count_(settings.offline ? 1 : count),
      ready_(count_) {
  registry_.has_voices = false;
}

Result<std::unique_ptr<SpareVoices>> SpareVoices::create(const fs::path& path,
                                                         const Settings& settings,
                                                         const Registry& registry, int count,
                                                         std::vector<fs::path>& files) {
  std::unique_ptr<SpareVoices> spares(new SpareVoices(path, settings, registry, count));
  for (int i = 0; i < spares->count_; ++i) ORCHARD_TRY(spares->add(i == 0 ? &files : nullptr));
  return spares;
}

Result<void> SpareVoices::add(std::vector<fs::path>* files) {
  auto voice = std::make_unique<Voice>(settings_);
  voice->editor.registry() = registry_;
  auto loaded = voice->editor.load(path_, {}, 0);
  if (files != nullptr) *files = voice->editor.files();
  ORCHARD_TRY(loaded);
  const Assembly& assembly = voice->editor.assembly();
  if (!assembly.problems.empty()) return fail(assembly.problems.front());
  if (port_count_ == 0) port_count_ = assembly.ends.size();
  if (assembly.ends.size() != port_count_)
    return fail("its ports have changed since its voices were first made", path_.string());
  for (const Assembly::Player& player : assembly.players) {
    if (auto* node = find_ability<PlaysScore>(*player.vertex->node))
      ORCHARD_TRY(node->share_sine(sine_));
  }
  if (ready_.push(voice.get())) owned_.push_back(std::move(voice));
  return {};
}

bool SpareVoices::has_one() noexcept {
  if (settings_.offline && ready_.peek() == nullptr) {
    if (auto added = add(); !added) fault_ = std::move(added.error());
  }
  return ready_.peek() != nullptr;
}

Voice* SpareVoices::take() noexcept {
  Voice* voice = nullptr;
  if (ready_.pop(voice)) voice->state.store(Voice::State::playing, std::memory_order_release);
  return voice;
}

void SpareVoices::service(std::vector<Message>& messages) {
  int ready = 0;
  std::erase_if(owned_, [&](const std::unique_ptr<Voice>& voice) {
    const Voice::State state = voice->state.load(std::memory_order_acquire);
    ready += state == Voice::State::ready ? 1 : 0;
    if (state != Voice::State::ready)
      std::ranges::move(voice->editor.pump(), std::back_inserter(messages));
    return state == Voice::State::done;
  });
  // A sound that has broken is tried again when its pool is loaded again.
  const auto deadline = std::chrono::steady_clock::now() + refill_time;
  for (; !settings_.offline && !fault_ && ready < count_ &&
         std::chrono::steady_clock::now() < deadline;
       ++ready) {
    if (auto added = add(); !added) fault_ = std::move(added.error());
  }
  if (fault_ && !std::exchange(has_reported_fault_, true))
    messages.push_back({Level::error, *fault_});
}

}  // namespace orchard
