#pragma once

#include <memory>

#include "cli/options.hpp"
#include "files/sound_reader.hpp"
#include "orchard/engine.hpp"
#include "platform/program/terminal.hpp"
#include "playback/audio_ring.hpp"

// The control thread's ends of the player's two rings. Both classes are [control].
namespace orchard::cli {

/// Reads the sound file of `-i` ahead of the audio thread.
class InputFile {
 public:
  explicit InputFile(std::unique_ptr<SoundReader> reader) : reader_(std::move(reader)) {}

  [[nodiscard]] int channels() const { return reader_->channels(); }

  /// Reads on until `ring` is full or the file has ended.
  Result<void> fill(AudioRing& ring);

  /// Whether the whole file lies before `frame`.
  [[nodiscard]] bool ends_before(Frame frame) const { return is_at_end_ && frame >= read_frames_; }

 private:
  std::unique_ptr<SoundReader> reader_;
  Frame read_frames_ = 0;
  bool is_at_end_ = false;
};

/// Writes the sound file of `--record`. A full disk ends the recording, but not the performance.
class Recorder {
 public:
  /// `options` and `terminal` must outlive the recorder.
  Recorder(std::unique_ptr<SoundWriter> writer, int channels, const Options& options,
           Terminal& terminal)
      : writer_(std::move(writer)), channels_(channels), options_(options), terminal_(terminal) {}

  /// Makes the recording a valid file under its name from now on, and says where an older one went.
  Result<void> publish();

  /// Writes all that `ring` holds. After a failed write it only discards.
  void drain(AudioRing& ring);

  /// Completes the file, unless a write has failed and so closed it already.
  Result<void> commit();

  /// The error of the write that failed, if one has.
  [[nodiscard]] const Result<void>& write_result() const { return write_result_; }

 private:
  std::unique_ptr<SoundWriter> writer_;  // null once a write has failed
  int channels_;
  const Options& options_;
  Terminal& terminal_;
  Result<void> write_result_;
};

}  // namespace orchard::cli
