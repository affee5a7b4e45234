#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "csound/document/layout.hpp"
#include "dsp/convert.hpp"

namespace orchard::csound {

/// A started instance with every channel found, so that playing it looks nothing up.
class Performance : Pinned {
 public:
  /// The control thread owns a performance throughout. The audio thread borrows it from the
  /// moment it takes it as a spare until it sets one of the last three states.
  enum class State { spare, playing, ended, failed, unused };

  /// `layout` must outlive it. [control]
  Performance(std::unique_ptr<Instance> started, const Layout& layout, std::uint64_t revision);

  [[nodiscard]] Instance& instance() const noexcept { return *instance_; }

  /// The revision of the input values that its header has seen.
  [[nodiscard]] std::uint64_t revision() const noexcept { return revision_; }

  /// The storage of a channel's port. [audio]
  [[nodiscard]] double* channel(PortId port) const noexcept { return channels_[port]; }

  /// Copies `frames` frames from `offset` in the node's inputs to `phase` in the period. [audio]
  void write_audio(std::span<const float* const> inputs, int offset, int phase,
                   int frames) const noexcept;

  /// Copies `frames` frames from `phase` in the period to `offset` in the node's outputs. False if
  /// a sample was not finite, and so was muted. [audio]
  [[nodiscard]] bool read_audio(std::span<float* const> outputs, int offset, int phase,
                                int frames) const noexcept;

  /// Makes the period silent, in place of computing it. [audio]
  void mute() const noexcept;

  std::atomic<State> state = State::spare;

  /// Whether `LiveCode` has seen it. Its address cannot tell, since addresses are reused.
  bool is_followed = false;

 private:
  std::unique_ptr<Instance> instance_;
  const Layout& layout_;
  std::uint64_t revision_;
  double to_float_;
  const dsp::Converter& convert_ = dsp::converter();
  std::vector<double*> channels_;
};

}  // namespace orchard::csound
