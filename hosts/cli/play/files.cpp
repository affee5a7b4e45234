#include "cli/play/files.hpp"

#include <fmt/core.h>

#include "cli/output.hpp"
#include "core/errors.hpp"

namespace orchard::cli {
namespace {

constexpr int file_chunk_frames = 4096;

}  // namespace

Result<void> InputFile::fill(AudioRing& ring) {
  if (is_at_end_) return {};
  const AudioBuffer chunk(channels(), file_chunk_frames);
  while (!is_at_end_ && ring.room() >= file_chunk_frames) {
    auto count = reader_->read(chunk.channels(), file_chunk_frames);
    ORCHARD_TRY(count);
    ring.write(chunk.view(), *count);
    read_frames_ += *count;
    is_at_end_ = *count < file_chunk_frames;
  }
  return {};
}

Result<void> Recorder::publish() {
  auto older = writer_->publish();
  ORCHARD_TRY(older);
  if (!older->empty()) {
    terminal_.print(
        fmt::format("the older {} is now {}", options_.output, older->filename().string()));
  }
  return {};
}

void Recorder::drain(AudioRing& ring) {
  const AudioBuffer chunk(channels_, file_chunk_frames);
  while (const int count = ring.read(chunk.channels(), file_chunk_frames)) {
    if (!writer_) continue;
    write_result_ = writer_->write(chunk.view(), 0, count);
    if (write_result_) continue;
    writer_.reset();
    terminal_.print(to_string(write_result_.error()) +
                    "\nthe recording ends here; the sound goes on");
  }
}

Result<void> Recorder::commit() {
  if (!writer_) return {};
  return commit_output(*writer_, options_, terminal_);
}

}  // namespace orchard::cli
