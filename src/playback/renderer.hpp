#pragma once

#include <limits>
#include <optional>
#include <span>

#include "core/audio_buffer.hpp"
#include "playback/engine_adapter.hpp"

namespace orchard {

/// Where a render's input comes from, and where its messages and its output go. A failure of any of
/// these functions fails the render.
class RenderHost : Pinned {
 public:
  virtual ~RenderHost() = default;

  /// Fills `frames` frames of `channels`, with silence after the end of the input, and returns how
  /// many came from the input. A render with no input never calls this.
  virtual Result<int> read_input(std::span<float* const> channels, int frames) = 0;

  /// Pumps the engine after a block, and passes on its messages.
  virtual Result<void> pump() = 0;

  /// Takes the frames from `begin` up to `end` of a block. There may be none.
  virtual Result<void> write_output(std::span<const float* const> channels, int begin, int end) = 0;
};

/// Computes an offline engine block by block, removes its latency, and decides where the sound
/// ends. A host renders like this, and is free to show progress or to give up between blocks:
///
///     while (!renderer.is_done()) {
///       apply the timed commands that come before renderer.command_horizon()
///       renderer.render_block()
///     }
///
/// The render ends a tail after the end of the input or of the sound, whichever comes first, but
/// never before the last command and never after the limit. [control]
class Renderer {
 public:
  /// A frame that no render reaches. Two of them can be added without overflow.
  static constexpr Frame never = std::numeric_limits<Frame>::max() / 2;

  /// Frames count from the start of the output.
  struct Setup {
    int block_frames = 256;
    int input_channels = 0;
    /// The input's length, if the host knows it. Otherwise a short read tells.
    std::optional<Frame> input_frames = {};
    std::optional<Frame> limit = {};
    /// Whether the render goes on to `limit` even if the sound ends earlier.
    bool fills_limit = false;
    Frame tail_frames = 0;
    /// A sound that finishes within the latency ends before the output begins. Its tail then counts
    /// from frame 0 if this is set, and otherwise loses the difference.
    bool keeps_whole_tail = false;
    Frame last_command_frame = 0;
    /// Whether a command may end a score that has no end of its own.
    bool command_ends_score = false;

    /// Where a sound with no end is cut off, and the tail that then replaces `tail_frames`.
    struct Cutoff {
      Frame frame;
      Frame tail_frames;
    };
    std::optional<Cutoff> endless_cutoff = {};

    /// The failure for a sound that nothing will end. The host words this error and the next, since
    /// the remedy is one of its own options.
    Error endless_error = {};
    /// The failure for a sound that is still playing an hour after it should have ended. Without
    /// one, such a sound goes on.
    std::optional<Error> overrun_error = {};

    /// For an engine whose status is slow to get. The renderer then asks at growing intervals of up
    /// to a second, so it may write past the end, and the host must drop what follows `length()`.
    bool polls_sparsely = false;
  };

  /// The commands for frame 0 may change the latency, so apply them before `format` is taken.
  /// `engine` and `host` must outlive the renderer.
  Renderer(EngineAdapter& engine, const EngineAdapter::Format& format, RenderHost& host,
           Setup setup);

  /// Rounds to whole frames. A time that is too long for that gives `never`.
  static Frame to_frames(double seconds, double sample_rate);

  [[nodiscard]] bool is_done() const { return now_ >= length() + format_.latency_frames; }

  /// The engine needs every command that comes before this frame to compute the next block.
  [[nodiscard]] Frame command_horizon() const;

  Result<void> render_block();

  /// The frames that the engine has computed, its latency included.
  [[nodiscard]] Frame computed_frames() const { return now_; }

  /// The length of the output as far as it is known, or else `never`. It is final once `is_done`.
  [[nodiscard]] Frame length() const { return ending_.frame(); }

  /// A guess at `length` before the first block, from the expected lengths of the input and of the
  /// sound, or `never` if there is nothing to go by.
  [[nodiscard]] Frame estimate_length(std::optional<Frame> input_frames,
                                      std::optional<double> sound_seconds) const;

 private:
  /// What is known so far of where the render ends.
  struct Ending {
    Frame limit = never;
    Frame minimum = 0;
    Frame input_end = never;
    Frame sound_end = never;  // `never` again if the sound restarts
    Frame tail = 0;

    [[nodiscard]] Frame frame() const;
  };

  [[nodiscard]] int next_block_frames() const;
  [[nodiscard]] bool has_certain_end() const;
  Result<void> poll_engine();
  Result<void> handle_endless_sound();
  Result<void> check_overrun(Frame finished, std::optional<double> seconds_left);

  EngineAdapter& engine_;
  RenderHost& host_;
  EngineAdapter::Format format_;
  Setup setup_;
  AudioBuffer input_;
  AudioBuffer output_;
  Ending ending_;
  Frame now_ = 0;
  Frame next_length_check_ = 0;
  double longest_seconds_left_ = 0;
};

}  // namespace orchard
