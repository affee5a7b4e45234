#include "csound/backend/opcode_unit.hpp"

#include <cstdio>
#include <cstring>
#include <mutex>

#include "core/strings.hpp"
#include "csound/backend/opcode_rules.hpp"
#include "csound/backend/workarounds/single_opcodes/stand_in_note.hpp"
#include "language/trust.hpp"
#include "platform/locale.hpp"

namespace orchard::csound {
namespace {

// In an instrument, an opcode that runs a little past its own memory finds the next one's.
constexpr std::size_t slack_bytes = 64;

}  // namespace

UnitGenerator::UnitGenerator(std::shared_ptr<OpcodeHost> host, const Overload& overload, int seed)
    : csound_(host->csound()),
      takes_sliding_(
          !opcode_traits(overload.signature->name).has(OpcodeTrait::hangs_on_sliding_spectra)),
      client_(csound_),
      host_(std::move(host)),
      minimums_(opcode_traits(overload.signature->name).minimums),
      left_out_(overload.defaults.begin() + static_cast<std::ptrdiff_t>(overload.given_inputs),
                overload.defaults.end()),
      output_slots_(overload.output_slots) {
  auto* entry = static_cast<OENTRY*>(host_->entry(*overload.signature));
  const int period = host_->settings().period_frames;
  const std::size_t pointers = sizeof(MYFLT*) * (output_slots_ + overload.inputs.size());
  opcode_bytes_ = std::max<std::size_t>(entry->dsblksiz, sizeof(OPDS) + pointers);
  opcode_bytes_ = (opcode_bytes_ + slack_bytes) / 16 * 16;
  std::size_t bytes = opcode_bytes_ + sizeof(StandInNote) + slack_bytes;
  for (const Types* types : {&overload.inputs, &overload.outputs}) {
    bytes += StandInNote::name_list_bytes(types->size());
    for (const Type type : *types) bytes += Variable::storage_bytes(type, period);
  }
  storage_.resize(bytes / sizeof(std::max_align_t) + 1);
  auto* next = reinterpret_cast<std::byte*>(storage_.data());
  std::memset(next, 0, bytes);
  const auto take = [&](std::size_t count) { return std::exchange(next, next + count); };
  opcode_ = take(opcode_bytes_);
  stand_in_ = reinterpret_cast<StandInNote*>(take(sizeof(StandInNote)));
  for (const auto& [types, variables] :
       {std::pair(&overload.inputs, &inputs), std::pair(&overload.outputs, &outputs)}) {
    variables->reserve(types->size());
    for (const Type type : *types) {
      variables->emplace_back(type, take(Variable::storage_bytes(type, period)), csound_);
      formats_text_ = formats_text_ || type.letter == 'S';
    }
  }
  sources_.reserve(inputs.size());
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    if (overload.defaults[i]) *inputs[i].value = *overload.defaults[i];
    if (inputs[i].type.is('S')) inputs[i].write_text("");
    sources_.push_back(&inputs[i]);
  }

  std::byte* const input_list = take(StandInNote::name_list_bytes(inputs.size()));
  stand_in_->describe(*entry, overload, input_list,
                      take(StandInNote::name_list_bytes(outputs.size())));
  performs_ = (entry->thread & 3U) != 1 && entry->kopadr != nullptr;
  is_plain_ = performs_ && minimums_.empty() && !formats_text_;
  function_ = &static_cast<OPDS*>(opcode_)->opadr;
  periods_ = &stand_in_->note.kcounter;
  release_periods_ = &stand_in_->note.xtratim;

  client_.owns_all_memory =
      opcode_traits(overload.signature->name).has(OpcodeTrait::leaves_memory_behind);
  client_.makes_arrays = std::ranges::any_of(overload.outputs, &Type::is_array);
  client_.needs_double_memory =
      opcode_traits(overload.signature->name).has(OpcodeTrait::overruns_its_memory);
  client_.clock = seed;
  if (opcode_traits(overload.signature->name).has(OpcodeTrait::draws_random_numbers)) {
    own_csound_ = host_->copy_with_seed(seed);
    csound_ = reinterpret_cast<CSOUND*>(own_csound_.data());
  }
}

UnitGenerator::~UnitGenerator() {
  const std::scoped_lock lock(*host_);
  end_note();
  free_memory();
  for (Variable& input : inputs) input.clear();
  client_.free_lists();
}

void UnitGenerator::connect(int input, const Variable& source) noexcept {
  sources_[input] = &source;
  argument(opcode_, output_slots_ + input) = source.value;
}

void UnitGenerator::size_output(int output, int length) {
  output_lengths_.resize(outputs.size());
  output_lengths_[output] = length;
}

void UnitGenerator::list(HotMemory& hot) const {
  // The rest of a large opcode is mostly arguments that it does not have, or room for samples.
  constexpr std::size_t most_bytes = 256;
  hot.add_between(this, &client_.blocks);
  hot.add_bytes(opcode_, std::min(opcode_bytes_ - slack_bytes, most_bytes));
  hot.add_bytes(periods_, 1);
  hot.add_bytes(&stand_in_->note.ksmps_offset, 1);
  hot.add_bytes(release_periods_, 1);
  for (const auto* variables : {&inputs, &outputs}) {
    hot.add_all(*variables);
    for (const Variable& variable : *variables) {
      const int count = variable.type.is('a') ? host_->settings().period_frames : 1;
      hot.add_bytes(variable.value, std::min(count * sizeof(double), most_bytes));
    }
  }
}

void UnitGenerator::lay_out() noexcept {
  // Some opcodes count their arguments, and have defaults of their own for those left out.
  std::size_t count = inputs.size();
  for (auto last = left_out_.rbegin();
       last != left_out_.rend() && *last == *sources_[count - 1]->value; ++last)
    --count;
  stand_in_->attach(csound_, *static_cast<OPDS*>(opcode_), performs_, count);
  for (int i = 0; i < output_slots_; ++i)
    argument(opcode_, i) = i < std::ssize(outputs) ? outputs[i].value : nullptr;
  for (int i = 0; i < std::ssize(inputs); ++i)
    argument(opcode_, output_slots_ + i) = sources_[i]->value;
}

bool UnitGenerator::accepts_arguments() noexcept {
  const auto refuse = [&](std::string_view first, std::string_view second) {
    client_.add_to_message(first);
    client_.add_to_message(second);
    return false;
  };
  for (const Variable* source : sources_) {
    if (!host_->settings().allow_system && contains(source->text(), "://"))
      return refuse(source->text(), refusal_cause);
    if (source->type.is('f') && source->payload().shape.empty())
      return refuse("a spectral input has no signal", {});
    if (source->is_sliding() && !takes_sliding_)
      return refuse("it takes no spectrum whose hop is less than a period", {});
    if (source->type.is_array && source->payload().body.empty())
      return refuse("an array input is empty", {});
  }
  return is_within_limits();
}

bool UnitGenerator::is_within_limits() noexcept {
  for (const auto& [opcode, input, least, step] : minimums_) {
    if (input >= std::ssize(inputs) || !inputs[input].type.is_number()) continue;
    bool is_met = *sources_[input]->value >= least;
    for (int later = input + step; step > 0 && later < std::ssize(inputs); later += step)
      is_met = is_met || *sources_[later]->value >= least;
    if (is_met) continue;
    // This avoids fmt::format_to_n, whose name in a GCC-built fmt is not the one that Clang links
    // to.
    client_.text_size = std::snprintf(client_.text.data(), client_.text.size(),
                                      "in%d must be at least %g", input, 1.0 * least);
    return false;
  }
  return true;
}

void UnitGenerator::prepare_outputs() noexcept {
  ORCHARD_MAY_BLOCK;  // Csound allocates them, as it does a new note's variables
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    Variable& output = outputs[i];
    if (output.type.is('S') && output.text().empty()) {
      output.clear();
      output.write_text("");
      reinterpret_cast<STRINGDAT*>(output.value)->size = 8;  // as a new variable has in Csound
    }
    if (i < output_lengths_.size() && output_lengths_[i] > 0 && output.payload().shape.empty()) {
      const int period = output.type.letter == 'a' ? host_->settings().period_frames : 1;
      const std::size_t bytes = sizeof(double) * period * output_lengths_[i];
      output.reserve(bytes);
      output.write_payload({bytes_of(std::span(&output_lengths_[i], 1)), {}});
      std::memset(reinterpret_cast<ARRAYDAT*>(output.value)->data, 0, bytes);
    }
  }
}

int UnitGenerator::start() noexcept {
  if (!accepts_arguments()) return NOTOK;
  prepare_outputs();
  has_run_ = true;
  const SUBR function = static_cast<OPDS*>(opcode_)->iopadr;
  return function != nullptr ? call_csound(function, csound_, opcode_) : OK;
}

bool UnitGenerator::init(double seconds) noexcept {
  const ThreadCLocale locale;
  end_note();
  // An opcode that owns all its memory would allocate it all again. Others reuse theirs, as they do
  // in Csound.
  if (client_.owns_all_memory && has_run_) free_memory();
  lay_out();

  stand_in_->begin_init(csound_, seconds);
  const bool has_started = client_.run(csound_, [&] { return start(); });
  stand_in_->end_init(csound_);
  return has_started;
}

bool UnitGenerator::perform() noexcept {
  if (!performs_) return true;
  if (!minimums_.empty() && !is_within_limits()) return false;
  ++*periods_;
  if (!formats_text_) return client_.call(*function_, csound_, opcode_);
  const ThreadCLocale locale;
  return client_.call(*function_, csound_, opcode_);
}

void UnitGenerator::release() noexcept { stand_in_->note.relesing = 1; }

void UnitGenerator::end_note() noexcept {
  while (!client_.cleanups.empty()) {
    const auto [function, state] = client_.cleanups.back();
    client_.cleanups.pop_back();
    client_.call(function, csound_, state);
  }
  if (stand_in_->note.fdchp == nullptr) return;
  client_.run(csound_, [&] {
    stand_in_->close_files(host_->csound());
    return OK;
  });
}

void UnitGenerator::free_memory() noexcept {
  client_.run(csound_, [&] {
    ORCHARD_MAY_BLOCK;  // all of this is calls to Csound's services
    for (Variable& output : outputs) output.clear();
    while (!client_.files.empty()) {
      void* const file = client_.files.back();
      client_.files.pop_back();
      host_->csound()->FileClose(host_->csound(), file);
    }
    stand_in_->free_memory(csound_);
    while (!client_.blocks.empty()) {
      void* const block = client_.blocks.back();
      client_.blocks.pop_back();
      csound_->Free(csound_, block);
    }
    return OK;
  });
  std::memset(opcode_, 0, opcode_bytes_);
}

}  // namespace orchard::csound
