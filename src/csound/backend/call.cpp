#include "csound/backend/call.hpp"

#include "csound/backend/channels.hpp"
#include "csound/backend/workarounds/fast_replacement.hpp"
#include "csound/backend/workarounds/vocoder_state.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): Csound's own macro, which library.hpp removes
#define Str(text) (text)
#include <csound/arrays.h>
#undef Str

namespace orchard::csound {

namespace {

static_assert(sizeof(NoteMemory) == sizeof(AUXCH) && alignof(NoteMemory) == alignof(AUXCH));
static_assert(sizeof(STRINGDAT) % sizeof(MYFLT) == 0);

OPDS& header_of(void* opcode) noexcept { return *static_cast<OPDS*>(opcode); }
INSDS& note_of(void* opcode) noexcept { return *header_of(opcode).insdshead; }
const TEXT& line_of(void* opcode) noexcept { return header_of(opcode).optext->t; }
ARRAYDAT& array_in(void* storage) noexcept { return *static_cast<ARRAYDAT*>(storage); }
PVSDAT& spectrum_in(void* storage) noexcept { return *static_cast<PVSDAT*>(storage); }

}  // namespace

Call::Call(CSOUND* csound, void* opcode) noexcept
    : csound_(csound),
      opcode_(opcode),
      arguments_(&argument(opcode, 0)),
      period_frames_(static_cast<int>(note_of(opcode).ksmps)),
      begin_(static_cast<int>(note_of(opcode).ksmps_offset)),
      end_(std::max(period_frames_ - static_cast<int>(note_of(opcode).ksmps_no_end), begin_)) {}

double Call::rate() const noexcept { return csound_->GetSr(csound_); }
double Call::full_scale() const noexcept { return csound_->Get0dBFS(csound_); }

std::int64_t Call::elapsed_frames() const noexcept {
  return csound_->GetCurrentTimeSamples(csound_);
}

bool Call::is_releasing() const noexcept { return note_of(opcode_).relesing != 0; }

void Call::extend_release(int periods) const noexcept {
  note_of(opcode_).xtratim = std::max(note_of(opcode_).xtratim, periods);
}

int Call::input_count() const noexcept { return static_cast<int>(line_of(opcode_).inArgCount); }
int Call::output_count() const noexcept { return static_cast<int>(line_of(opcode_).outArgCount); }
int Call::filled_input_count() const noexcept { return line_of(opcode_).inlist->count; }

char Call::type(unsigned index) const noexcept {
  return csound_->GetTypeForArg(at(index))->varTypeName[0];
}

bool Call::is_literal_text(int input) const noexcept {
  return csound_->GetInputArgName(opcode_, input)[0] == '"';
}

std::span<const double> Call::table(unsigned index) const noexcept {
  double* values = nullptr;
  const int length = call_csound(csound_->GetTable, csound_, &values, whole(index, 0, 1 << 30));
  return {values, static_cast<std::size_t>(std::max(length, 0))};
}

std::uint64_t Call::seed(unsigned index) const noexcept {
  if (*at(index) >= 0) return static_cast<std::uint64_t>(number(index, 0, 0x1p31));
  constexpr const char* name = "orchard::seed";
  if (csound_->QueryGlobalVariable(csound_, name) == nullptr) {
    call_csound(csound_->CreateGlobalVariable, csound_, name, sizeof(std::uint64_t));
  }
  auto* count = static_cast<std::uint64_t*>(csound_->QueryGlobalVariable(csound_, name));
  return (std::uint64_t{1} << 32U) + (count != nullptr ? ++*count : 0);
}

const char* Call::text_in(const double* storage) noexcept {
  const char* text = reinterpret_cast<const STRINGDAT*>(storage)->data;
  return text != nullptr ? text : "";
}

void Call::write_text(double* storage, std::string_view text) const noexcept {
  // Csound owns the string, and grows it if it is too short.
  call_csound(csound::write_text, csound_, storage, text);
}

std::span<const double> Call::array(unsigned index) const noexcept {
  const ARRAYDAT& array = array_in(at(index));
  if (array.data == nullptr || array.dimensions != 1) return {};
  const char letter = array.arrayType->varTypeName[0];
  if (letter != 'i' && letter != 'k') return {};
  return {array.data, static_cast<std::size_t>(array.sizes[0])};
}

ArrayMembers Call::members(unsigned index) const noexcept {
  const ARRAYDAT& array = array_in(at(index));
  if (array.data == nullptr || array.dimensions < 1) return {};
  return {array.data, static_cast<std::size_t>(array.sizes[0]),
          array.arrayType->varTypeName[0] == 'S' ? sizeof(STRINGDAT) / sizeof(MYFLT) : 1};
}

void Call::resize_array(unsigned index, std::size_t count) const noexcept {
  ARRAYDAT& array = array_in(at(index));
  // Csound refuses to allocate nothing.
  call_csound(tabinit, csound_, &array, static_cast<int>(std::max<std::size_t>(count, 1)));
  array.sizes[0] = static_cast<int>(count);
}

bool Call::write_array(unsigned index, std::span<const double> values) const noexcept {
  ARRAYDAT& array = array_in(at(index));
  if (array.dimensions > 1) return false;
  if (array.sizes == nullptr)
    array.sizes = static_cast<int*>(call_csound(csound_->Malloc, csound_, sizeof(int)));
  if (array.data == nullptr || array.allocated < values.size_bytes()) {
    array.data = static_cast<MYFLT*>(
        call_csound(csound_->ReAlloc, csound_, array.data, values.size_bytes()));
    array.allocated = values.size_bytes();
  }
  array.dimensions = 1;
  array.sizes[0] = static_cast<int>(values.size());
  array.arrayMemberSize = sizeof(MYFLT);
  std::ranges::copy(values, array.data);
  return true;
}

SpectrumFormat Call::spectrum_format(unsigned index) const noexcept {
  const PVSDAT& signal = spectrum_in(at(index));
  return {signal.N, signal.overlap, signal.winsize, signal.sliding != 0};
}

float* Call::spectrum_bins(unsigned index) const noexcept {
  return static_cast<float*>(spectrum_in(at(index)).frame.auxp);
}

void Call::count_spectrum_frame(unsigned index) const noexcept {
  ++spectrum_in(at(index)).framecount;
}

void Call::fft(double* values, int size) const noexcept {
  call_csound(csound_->RealFFT, csound_, values, size);
}

void Call::inverse_fft(double* values, int size) const noexcept {
  call_csound(csound_->InverseRealFFT, csound_, values, size);
}

void Call::fft_of_any_size(double* values, int size) const noexcept {
  call_csound(csound_->RealFFTnp2, csound_, values, size);
}

void Call::inverse_fft_of_any_size(double* values, int size) const noexcept {
  call_csound(csound_->InverseRealFFTnp2, csound_, values, size);
}

std::span<std::byte> Call::allocate(NoteMemory& memory, std::size_t bytes) const noexcept {
  call_csound(csound_->AuxAlloc, csound_, bytes, reinterpret_cast<AUXCH*>(memory.opaque.data()));
  return contents(memory);
}

std::span<std::byte> Call::contents(const NoteMemory& memory) noexcept {
  const auto& block = *reinterpret_cast<const AUXCH*>(memory.opaque.data());
  return {static_cast<std::byte*>(block.auxp), block.auxp != nullptr ? block.size : 0};
}

char* Call::find_input_file(const char* name) const noexcept {
  return call_csound(csound_->FindInputFile, csound_, name, "SSDIR;SADIR");
}

void Call::free_path(char* path) const noexcept { call_csound(csound_->Free, csound_, path); }

int Call::init_error(const char* first, const char* second, const char* third) const noexcept {
  ORCHARD_MAY_BLOCK;
  return csound_->InitError(csound_, "%s%s%s", first, second, third);
}

int Call::performance_error(const char* cause) const noexcept {
  ORCHARD_MAY_BLOCK;
  return csound_->PerfError(csound_, &header_of(opcode_), "%s", cause);
}

double* Call::channel(const char* name, PortType type) const noexcept {
  return find_channel(csound_, name, type);
}

bool Call::is_in_header() const noexcept { return Context::of(csound_).start_values != nullptr; }

void Call::preset_channel(const char* name, PortType type, double default_value) const {
  csound::preset_channel(Context::of(csound_), name, type, default_value);
}

PanelState& Call::panel_state() const noexcept { return *Context::of(csound_).panel_state; }

ReplacementCall::ReplacementCall(CSOUND* csound, void* opcode) noexcept
    : Call(csound, opcode), state_end_(end_of_state(opcode)) {}

int ReplacementCall::init_original() const noexcept {
  return Context::of(csound_).call_wrapped(opcode_);
}

int ReplacementCall::perform_original() const noexcept {
  return call_csound(line_of(opcode_).oentry->kopadr, csound_, opcode_);
}

void ReplacementCall::perform_with(OpcodeFunction function) const noexcept {
  header_of(opcode_).opadr = function != nullptr ? function : line_of(opcode_).oentry->kopadr;
}

VocoderSetup ReplacementCall::vocoder(VocoderHalf half) const noexcept {
  return read_vocoder_state(opcode_, half);
}

void ReplacementCall::planned_fft(void* plan, double* values) const noexcept {
  call_csound(csound_->RealFFT2, csound_, plan, values);
}

}  // namespace orchard::csound
