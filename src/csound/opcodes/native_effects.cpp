#include "csound/opcodes/native_call.hpp"
#include "dsp/delays/chorus.hpp"
#include "dsp/reverbs/mesh.hpp"
#include "dsp/reverbs/mesh_presets.hpp"

namespace orchard::csound {
namespace {

using dsp::ChorusSettings;
using dsp::MeshKernel;
using dsp::MeshSettings;

/// Passes the first arguments, `Channels` outputs and as many inputs, through `process` as floats
/// whose full scale is 1.
template <unsigned Channels, typename Process>
void in_chunks(const Call& call, Process process) {
  const double full_scale = call.full_scale();
  const double per_full_scale = 1 / full_scale;
  std::array<Chunk, Channels> in;
  std::array<Chunk, Channels> out;
  for (int from = call.begin(); from < call.end(); from += chunk_frames) {
    const int frames = std::min(call.end() - from, chunk_frames);
    for (unsigned i = 0; i < Channels; ++i) {
      const double* source = call.at(Channels + i) + from;
      std::transform(source, source + frames, in[i].begin(),
                     [&](double x) { return static_cast<float>(x * per_full_scale); });
    }
    process(in, out, frames);
    for (unsigned i = 0; i < Channels; ++i) {
      std::transform(out[i].begin(), out[i].begin() + frames, call.at(i) + from,
                     [&](float x) { return x * full_scale; });
    }
  }
}

template <bool HasArrays>
class MeshProcessor {
  // NOLINTNEXTLINE(cert-int09-c,readability-enum-initial-value)
  enum Argument : unsigned {
    preset = 4,
    size,
    feedback,
    resonances,
    eq,
    early = HasArrays ? 9 : 7,
    drift,
    drift_rate,
    clear
  };

 public:
  static constexpr int audio_outputs = 2;
  static constexpr int arguments = clear + 1;

  static std::size_t memory_size(double rate) noexcept { return dsp::Mesh::memory_size(rate); }

  static const char* fault(const Call& call) noexcept {
    const auto fits = [&](Argument which, std::size_t most) {
      return !call.array(which).empty() && call.array(which).size() <= most;
    };
    if (!HasArrays || (fits(resonances, MeshKernel::junctions) && fits(eq, MeshKernel::bands))) {
      return nullptr;
    }
    return "the mesh takes an array of 1 to 25 resonances, and one of 1 to 10 bands";
  }

  MeshProcessor(const Call& call, std::span<float> memory) noexcept : mesh_(call.rate(), memory) {}

  void perform(const Call& call) noexcept {
    MeshSettings settings{
        call.whole(preset, 0, dsp::mesh_presets.size() - 1),
        call.number(size, MeshSettings::min_size, MeshSettings::max_size),
        call.number(feedback, 0, 1),
        call.number(early, 0, 1),
        call.number(drift, 0, 1),
        call.number(drift_rate, MeshSettings::min_drift_rate, MeshSettings::max_drift_rate)};
    if constexpr (HasArrays) {
      std::ranges::transform(call.array(resonances), settings.resonances.begin(), [](double hz) {
        return Call::limit(hz, 0, MeshSettings::max_resonance);
      });
      std::ranges::transform(call.array(eq), settings.eq_db.begin(), [](double db) {
        return Call::limit(db, -MeshSettings::max_eq_db, MeshSettings::max_eq_db);
      });
    }
    mesh_.set(settings);
    if (*call.at(clear) != 0) mesh_.clear();
    in_chunks<2>(call, [&](const auto& in, auto& out, int frames) {
      mesh_.process(std::array{in[0].data(), in[1].data()},
                    std::array{out[0].data(), out[1].data()}, frames);
    });
  }

 private:
  dsp::Mesh mesh_;
};

class ChorusProcessor {
  enum Argument : unsigned { delay = 2, depth, rate, voices, mix, seed };

 public:
  static constexpr int audio_outputs = 1;
  static constexpr int arguments = seed + 1;

  static std::size_t memory_size(double sample_rate) noexcept {
    return dsp::Chorus::memory_size(sample_rate);
  }
  static const char* fault(const Call& /*call*/) noexcept { return nullptr; }

  ChorusProcessor(const Call& call, std::span<float> memory) noexcept
      : chorus_(call.rate(), memory, call.seed(seed)) {}

  void perform(const Call& call) noexcept {
    chorus_.set({call.whole(voices, 1, ChorusSettings::max_voices),
                 call.number(delay, ChorusSettings::min_delay, ChorusSettings::max_delay),
                 call.number(depth, 0, ChorusSettings::max_depth),
                 call.number(rate, ChorusSettings::min_rate, ChorusSettings::max_rate),
                 call.number(mix, 0, 1)});
    in_chunks<1>(call, [&](const auto& in, auto& out, std::size_t frames) {
      chorus_.process({in[0].data(), frames}, {out[0].data(), frames});
    });
  }

 private:
  dsp::Chorus chorus_;
};

template <bool IsAudio>
class NoiseProcessor {
  enum Argument : unsigned { out, amplitude, beta, limit, reflects, rate, seed };

 public:
  static constexpr int audio_outputs = IsAudio ? 1 : 0;
  static constexpr int arguments = seed + 1;

  static std::size_t memory_size(double /*rate*/) noexcept { return 0; }
  static const char* fault(const Call& /*call*/) noexcept { return nullptr; }

  NoiseProcessor(const Call& call, std::span<float> /*memory*/) noexcept
      : noise_(call.seed(seed)) {}

  void perform(const Call& call) noexcept {
    const double own_rate = call.rate() / (IsAudio ? 1 : call.period_frames());
    const double hz = call.number(rate, 0, own_rate);
    const dsp::NoiseBounds bounds{call.number(beta, 0, dsp::NoiseBounds::max_beta),
                                  call.number(limit, 0, dsp::NoiseBounds::max_limit),
                                  *call.at(reflects) != 0, hz > 0 ? hz / own_rate : 1};
    const double scale = *call.at(amplitude);
    for (int i = IsAudio ? call.begin() : 0, end = IsAudio ? call.end() : 1; i < end; ++i) {
      call.at(out)[i] = scale * noise_.next(bounds);
    }
  }

 private:
  dsp::BoundedNoise noise_;
};

constexpr std::array native_effect_entries{
    native<MeshProcessor<false>>("meshreverb", "aa", "aakkkOOVO"),
    native<MeshProcessor<true>>("meshreverb", "aa", "aakkk.[].[]OOVO"),
    native<ChorusProcessor>("noisechorus", "a", "akkkkVj"),
    native<NoiseProcessor<true>>("boundnoise", "a", "kkkPOj"),
    native<NoiseProcessor<false>>("boundnoise", "k", "kkkPOj")};

}  // namespace

std::span<const OpcodeDefinition> native_effects() noexcept { return native_effect_entries; }

}  // namespace orchard::csound
