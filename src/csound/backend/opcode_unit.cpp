#include "csound/backend/opcode_unit.hpp"

#include <cstdio>
#include <cstring>
#include <mutex>

#include "core/strings.hpp"
#include "csound/backend/library.hpp"
#include "csound/backend/opcode_rules.hpp"
#include "language/trust.hpp"
#include "platform/locale.hpp"

namespace orchard::csound {
namespace {

// In an instrument, an opcode that runs a little past its own memory finds the next one's.
constexpr std::size_t slack_bytes = 64;

/// The header's instrument. Csound initialised it last, so it takes that for the current note.
INSDS& current_note(CSOUND* csound) noexcept {
  return *csound->GetInstrumentList(csound)[0]->instance;
}

std::size_t list_bytes(std::size_t count) { return sizeof(ARGLST) + count * sizeof(char*); }

/// Some opcodes read an argument's type from the first letter of its name.
ARGLST* make_list(std::byte* storage, const Types& types) {
  static constexpr std::array names{"i", "k", "a", "S", "f"};
  auto* list = reinterpret_cast<ARGLST*>(storage);
  auto* name = reinterpret_cast<const char**>(storage + offsetof(ARGLST, arg));
  list->count = static_cast<int>(types.size());
  for (const Type type : types) *name++ = names[std::string_view("ikaSf").find(type.letter)];
  return list;
}

}  // namespace

struct Unit::Head {
  INSDS note;
  OPTXT line;
};

Unit::Unit(std::shared_ptr<OpcodeHost> host, const Overload& overload, int seed)
    : csound_(host->csound()),
      takes_sliding_(takes_sliding_spectra(overload.signature->name)),
      host_(std::move(host)),
      guards_(guards_of(overload.signature->name)),
      left_out_(overload.defaults.begin() + static_cast<std::ptrdiff_t>(overload.given_inputs),
                overload.defaults.end()),
      output_slots_(overload.output_slots) {
  auto* entry = static_cast<OENTRY*>(host_->entry(*overload.signature));
  const int period = host_->settings().period_frames;
  const std::size_t pointers = sizeof(MYFLT*) * (output_slots_ + overload.inputs.size());
  opcode_bytes_ = std::max<std::size_t>(entry->dsblksiz, sizeof(OPDS) + pointers);
  opcode_bytes_ = (opcode_bytes_ + slack_bytes) / 16 * 16;
  std::size_t bytes = opcode_bytes_ + sizeof(Head) + slack_bytes;
  for (const Types* types : {&overload.inputs, &overload.outputs}) {
    bytes += list_bytes(types->size());
    for (const Type type : *types) bytes += Variable::storage_bytes(type, period);
  }
  storage_.resize(bytes / sizeof(std::max_align_t) + 1);
  auto* next = reinterpret_cast<std::byte*>(storage_.data());
  std::memset(next, 0, bytes);
  const auto take = [&](std::size_t count) { return std::exchange(next, next + count); };
  opcode_ = take(opcode_bytes_);
  head_ = reinterpret_cast<Head*>(take(sizeof(Head)));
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

  TEXT& line = head_->line.t;
  line.oentry = entry;
  line.opcod = entry->opname;
  line.inlist = make_list(take(list_bytes(inputs.size())), overload.inputs);
  line.outlist = make_list(take(list_bytes(outputs.size())), overload.outputs);
  line.outArgCount = outputs.size();
  line.intype = inputs.empty() ? '\0' : inputs[0].type.letter;
  line.pftype = outputs.empty() ? line.intype : outputs[0].type.letter;
  performs_ = (entry->thread & 3U) != 1 && entry->kopadr != nullptr;
  is_plain_ = performs_ && guards_.empty() && !formats_text_;
  function_ = &static_cast<OPDS*>(opcode_)->opadr;
  periods_ = &head_->note.kcounter;
  release_periods_ = &head_->note.xtratim;

  caller_.keeps_all = leaves_memory_behind(overload.signature->name);
  caller_.makes_arrays = std::ranges::any_of(overload.outputs, &Type::is_array);
  caller_.needs_double_memory = overload.signature->name == "pvsinit";
  caller_.clock = seed;
  if (draws_random_numbers(overload.signature->name)) {
    own_csound_ = host_->copy_with_seed(seed);
    csound_ = reinterpret_cast<CSOUND*>(own_csound_.data());
  }
}

Unit::~Unit() {
  const std::scoped_lock lock(*host_);
  end_note();
  free_memory();
  for (Variable& input : inputs) input.clear();
}

void Unit::connect(int input, const Variable& source) noexcept {
  sources_[input] = &source;
  argument(opcode_, output_slots_ + input) = source.value;
}

void Unit::size_output(int output, int length) {
  output_lengths_.resize(outputs.size());
  output_lengths_[output] = length;
}

void Unit::list(HotMemory& hot) const {
  // The rest of a large opcode is mostly arguments that it does not have, or room for samples.
  constexpr std::size_t most_bytes = 256;
  hot.add_between(this, &caller_.blocks);
  hot.add_bytes(opcode_, std::min(opcode_bytes_ - slack_bytes, most_bytes));
  hot.add_bytes(periods_, 1);
  hot.add_bytes(&head_->note.ksmps_offset, 1);
  hot.add_bytes(release_periods_, 1);
  for (const auto* variables : {&inputs, &outputs}) {
    hot.add_all(*variables);
    for (const Variable& variable : *variables) {
      const int count = variable.type.is('a') ? host_->settings().period_frames : 1;
      hot.add_bytes(variable.value, std::min(count * sizeof(double), most_bytes));
    }
  }
}

void Unit::lay_out() noexcept {
  INSDS& note = head_->note;
  const INSDS& model = current_note(csound_);
  AUXCH* const memory = note.auxchp;
  note = model;
  note.nxti = note.nxtp = nullptr;
  note.auxchp = memory;
  note.csound = csound_;

  auto& header = *static_cast<OPDS*>(opcode_);
  const OENTRY& entry = *head_->line.t.oentry;
  // Some opcodes learn their rate from which of these they have.
  header = {nullptr,
            nullptr,
            (entry.thread & 1U) != 0 ? entry.iopadr : nullptr,
            performs_ ? entry.kopadr : nullptr,
            &head_->line,
            &note};
  // Others count their arguments, and then have defaults of their own.
  std::size_t count = inputs.size();
  for (auto last = left_out_.rbegin();
       last != left_out_.rend() && *last == *sources_[count - 1]->value; ++last)
    --count;
  head_->line.t.inArgCount = count;
  for (int i = 0; i < output_slots_; ++i)
    argument(opcode_, i) = i < std::ssize(outputs) ? outputs[i].value : nullptr;
  for (int i = 0; i < std::ssize(inputs); ++i)
    argument(opcode_, output_slots_ + i) = sources_[i]->value;
}

bool Unit::accepts_arguments() noexcept {
  const auto refuse = [&](std::string_view first, std::string_view second) {
    caller_.say(first);
    caller_.say(second);
    return false;
  };
  for (const Variable* source : sources_) {
    if (!host_->settings().allow_system && contains(source->text(), "://"))
      return refuse(source->text(), refusal_cause);
    if (source->type.is('f') && source->cargo().shape.empty())
      return refuse("a spectral input has no signal", {});
    if (source->is_sliding() && !takes_sliding_)
      return refuse("it takes no spectrum whose hop is less than a period", {});
    if (source->type.is_array && source->cargo().body.empty())
      return refuse("an array input is empty", {});
  }
  return is_within_limits();
}

bool Unit::is_within_limits() noexcept {
  for (const auto& [opcode, input, least, step] : guards_) {
    if (input >= std::ssize(inputs) || !inputs[input].type.is_number()) continue;
    bool is_met = *sources_[input]->value >= least;
    for (int later = input + step; step > 0 && later < std::ssize(inputs); later += step)
      is_met = is_met || *sources_[later]->value >= least;
    if (is_met) continue;
    // Not fmt::format_to_n, whose name in a GCC-built fmt is not the one that Clang links to.
    caller_.text_size = std::snprintf(caller_.text.data(), caller_.text.size(),
                                      "in%d must be at least %g", input, 1.0 * least);
    return false;
  }
  return true;
}

int Unit::start(double seconds) noexcept {
  if (!accepts_arguments()) return NOTOK;
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    Variable& output = outputs[i];
    if (output.type.is('S') && output.text().empty()) {
      output.clear();
      output.write_text("");
      reinterpret_cast<STRINGDAT*>(output.value)->size = 8;  // as a new variable has in Csound
    }
    if (i < output_lengths_.size() && output_lengths_[i] > 0 && output.cargo().shape.empty()) {
      const int period = output.type.letter == 'a' ? host_->settings().period_frames : 1;
      const std::size_t bytes = sizeof(double) * period * output_lengths_[i];
      output.reserve(bytes);
      output.write_cargo({bytes_of(std::span(&output_lengths_[i], 1)), {}});
      std::memset(reinterpret_cast<ARRAYDAT*>(output.value)->data, 0, bytes);
    }
  }
  head_->note.p3.value = head_->note.offtim = seconds;
  has_run_ = true;
  const SUBR function = static_cast<OPDS*>(opcode_)->iopadr;
  return function != nullptr ? function(csound_, opcode_) : OK;
}

bool Unit::init(double seconds) noexcept {
  const ThreadCLocale locale;
  end_note();
  // It would allocate all of that again. Others use their memory again, as they do in Csound.
  if (caller_.keeps_all && has_run_) free_memory();
  lay_out();

  // Some of Csound goes straight to the current note, for its length, its files and its memory.
  INSDS& note = head_->note;
  INSDS& running = current_note(csound_);
  running.p3.value = seconds;
  running.auxchp = note.auxchp;
  const bool has_started = caller_.run(csound_, [&] { return start(seconds); });
  note.auxchp = std::exchange(running.auxchp, nullptr);
  note.fdchp = std::exchange(running.fdchp, nullptr);
  note.init_done = 1;
  return has_started;
}

bool Unit::perform() noexcept {
  if (!performs_) return true;
  if (!guards_.empty() && !is_within_limits()) return false;
  ++*periods_;
  if (!formats_text_) return caller_.call(*function_, csound_, opcode_);
  const ThreadCLocale locale;
  return caller_.call(*function_, csound_, opcode_);
}

void Unit::release() noexcept { head_->note.relesing = 1; }

void Unit::end_note() noexcept {
  while (!caller_.cleanups.empty()) {
    const auto [function, state] = caller_.cleanups.back();
    caller_.cleanups.pop_back();
    caller_.call(function, csound_, state);
  }
  if (head_->note.fdchp == nullptr) return;
  caller_.run(csound_, [&] {
    CSOUND* const shared = host_->csound();
    for (FDCH* file = std::exchange(head_->note.fdchp, nullptr); file != nullptr;
         file = std::exchange(file->nxtchp, nullptr)) {
      if (file->fd != nullptr) shared->FileClose(shared, std::exchange(file->fd, nullptr));
    }
    return OK;
  });
}

void Unit::free_memory() noexcept {
  caller_.run(csound_, [&] {
    for (Variable& output : outputs) output.clear();
    while (!caller_.files.empty()) {
      void* const file = caller_.files.back();
      caller_.files.pop_back();
      host_->csound()->FileClose(host_->csound(), file);
    }
    for (AUXCH* memory = std::exchange(head_->note.auxchp, nullptr); memory != nullptr;) {
      const AUXCH was = std::exchange(*memory, {});
      csound_->Free(csound_, was.auxp);
      memory = was.nxtchp;
    }
    while (!caller_.blocks.empty()) {
      void* const block = caller_.blocks.back();
      caller_.blocks.pop_back();
      csound_->Free(csound_, block);
    }
    return OK;
  });
  std::memset(opcode_, 0, opcode_bytes_);
}

}  // namespace orchard::csound
