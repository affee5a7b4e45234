// Renders an engine of the C API from one NumPy array to another. Python asks for one block at a
// time, so that it can apply commands, raise warnings and notice Ctrl-C in between.
// These functions are private to the package: orchard/_render.py is their only caller.
#include <algorithm>
#include <cstdint>

#include "core/errors.hpp"
#include "playback/c_api/c_engine_adapter.hpp"
#include "playback/renderer.hpp"
#include "python/native/returned_text.hpp"

namespace orchard::python {
namespace {

constexpr const char* render_failure = "memory ran out";

// orchard/_c.py declares these two structs again.

/// Both arrays are frames by channels, and Python keeps them until it closes the render.
struct RenderRequest {
  const float* input;
  float* block;  // receives each block's output
  std::int64_t input_frames;
  std::int64_t exact_frames;  // the length to render, or -1 to end with the sound or the input
  std::int64_t tail_frames;
  std::int64_t last_command_frame;
  std::int32_t input_channels;  // 0 if there is no input
  std::int32_t block_frames;
  std::int32_t command_ends_score;
};

struct RenderProgress {
  std::int64_t command_horizon;
  std::int64_t length;
  std::int32_t written_frames;  // to `RenderRequest::block`, by the last block
  std::int32_t is_done;
};

Renderer::Setup setup_for(const RenderRequest& request) {
  const bool has_input = request.input_channels > 0;
  const bool is_exact = request.exact_frames >= 0;
  return {.block_frames = request.block_frames,
          .input_channels = request.input_channels,
          .input_frames = has_input ? std::optional(request.input_frames) : std::nullopt,
          .limit = is_exact ? std::optional(request.exact_frames) : std::nullopt,
          .fills_limit = true,
          .tail_frames = request.tail_frames,
          .keeps_whole_tail = true,
          .last_command_frame = request.last_command_frame,
          .command_ends_score = request.command_ends_score != 0,
          .endless_error = {"it plays with no end, so the render needs seconds"},
          .polls_sparsely = true};
}

class ArrayRender final : RenderHost {
 public:
  ArrayRender(orchard_engine engine, const EngineAdapter::Format& format,
              const RenderRequest& request)
      : request_(request), engine_(engine), renderer_(engine_, format, *this, setup_for(request)) {}

  Result<void> render_block() { return renderer_.render_block(); }

  [[nodiscard]] RenderProgress progress() const {
    return {renderer_.command_horizon(), renderer_.length(), written_frames_,
            renderer_.is_done() ? 1 : 0};
  }

 private:
  Result<int> read_input(std::span<float* const> channels, int frames) override {
    const int count =
        static_cast<int>(std::min<Frame>(frames, request_.input_frames - read_frames_));
    const float* sample = request_.input + read_frames_ * request_.input_channels;
    for (int i = 0; i < count; ++i) {
      for (float* channel : channels) channel[i] = *sample++;
    }
    for (float* channel : channels) std::fill(channel + count, channel + frames, 0.F);
    read_frames_ += count;
    return count;
  }

  Result<void> pump() override { return engine_.pump(); }

  Result<void> write_output(std::span<const float* const> channels, int begin, int end) override {
    float* sample = request_.block;
    for (int i = begin; i < end; ++i) {
      for (const float* channel : channels) *sample++ = channel[i];
    }
    written_frames_ = end - begin;
    return {};
  }

  RenderRequest request_;
  CEngineAdapter engine_;
  Renderer renderer_;
  Frame read_frames_ = 0;
  int written_frames_ = 0;
};

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

const char* orchard_render_open(orchard_engine engine, const void* request, void** render,
                                void* progress) {
  return return_error(render_failure, [&] {
    return CEngineAdapter(engine).format().map([&](const EngineAdapter::Format& format) {
      auto* opened = new ArrayRender(engine, format, *static_cast<const RenderRequest*>(request));
      *render = opened;
      *static_cast<RenderProgress*>(progress) = opened->progress();
    });
  });
}

const char* orchard_render_block(void* render, void* progress) {
  return return_error(render_failure, [&] {
    auto& open = *static_cast<ArrayRender*>(render);
    auto rendered = open.render_block();
    *static_cast<RenderProgress*>(progress) = open.progress();
    return rendered;
  });
}

/// `render` may be null.
void orchard_render_close(void* render) { delete static_cast<ArrayRender*>(render); }
}
#pragma GCC visibility pop

}  // namespace orchard::python
