#pragma once

#include "Logic/loader.hpp"
#include "Logic/utf8.hpp"

namespace orchard::unreal {

/// All that a MetaSound node does, with no dependence on Unreal. A pin is its index in the
/// NodeSpec. For each block, give the player its inputs, call `process`, and read the outputs.
///
/// A document restarts inside its engine. A patch cannot, so each Play takes a fresh engine that
/// was loaded ahead.
class Player {
 public:
  /// A trigger on a pin, at a frame of the block.
  struct Cue {
    int pin;
    int frame;
  };

  /// [control]
  Player(const Api& api, std::vector<Pin> pins, BlockFormat format, bool fast);

  /// [audio]
  void set_number(int pin, float value) { slots_[pin].number = value; }
  void set_input(int pin, const float* samples) { slots_[pin].input = samples; }
  void set_output(int pin, float* samples) { slots_[pin].output = samples; }
  void trigger(int pin, int frame);
  template <typename Unit>
  void set_text(int pin, std::basic_string_view<Unit> utf16) {
    take_text(pin, to_utf8(utf16, new_text_));
  }

  /// Starts loading the file on the File pin, so that it may be ready for the first Play. [audio]
  void prepare();

  /// [audio]
  void process();

  /// Falls silent, with no On Finished. [audio]
  void reset();

  /// [audio]
  [[nodiscard]] float number(int pin) const { return slots_[pin].number; }
  [[nodiscard]] const std::vector<Cue>& fired() const { return fired_; }

  /// [control]
  void service(const Host& host);
  void close() const { loader_.close(); }

 private:
  struct Slot {
    float number = 0;
    float sent_number = 0;
    std::string text;
    bool is_unsent = true;
    bool is_too_long = false;
    const float* input = nullptr;
    float* output = nullptr;
  };
  struct Message {
    int pin;
    std::string_view data;
  };

  [[nodiscard]] int pin_of(Role role) const;
  [[nodiscard]] bool can_restart() const;
  [[nodiscard]] int midi_value(Role role, int min, int max) const;
  void take_text(int pin, bool fits);
  void take_answer();
  void act(Cue cue);
  void play(int frame);
  void stop(int frame);
  void start(int frame);
  void cut(int frame);
  void post(int pin, int frame, std::string_view data);
  void send(int pin, int frame, std::string_view data = {}, double value = 0);
  void send_values();
  void render(int end_frame);
  void collect(int end_frame);
  void fire(int pin, int frame);

  const Api api_;
  const std::vector<Pin> pins_;
  const BlockFormat format_;
  const bool fast_;
  const int file_pin_;
  Loader loader_;
  std::atomic<int> lost_events_ = 0;
  std::atomic<bool> had_long_text_ = false;

  // Only the audio thread uses these. None of them grows after the constructor.
  std::vector<Slot> slots_;
  std::string new_text_;
  std::vector<Cue> cues_;
  std::vector<Cue> fired_;
  std::vector<Message> held_;  // messages that came after a Play whose file is still loading
  std::string bytes_;          // the data of this block's messages, and of those held
  std::vector<float> scratch_;
  std::vector<const float*> inputs_;
  std::vector<float*> outputs_;
  Sound* current_ = nullptr;
  Sound* next_ = nullptr;  // the File pin's sound, loaded and not yet played
  int first_frame_ = 0;    // where in this block `current_` is first heard
  int origin_ = 0;         // where in this block its engine's own block starts
  bool is_waiting_ = false;
  bool has_failed_ = false;
  bool has_finished_ = false;
};

}  // namespace orchard::unreal
