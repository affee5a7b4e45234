#include "csound/backend/opcode_variable.hpp"

#include <cstring>

#include "csound/backend/workarounds/single_opcodes/type_tag.hpp"

namespace orchard::csound {
namespace {

constexpr std::size_t spectrum_shape_bytes = offsetof(PVSDAT, framecount);
constexpr std::size_t reserved_dimensions = 16;

template <typename T>
T& as(void* value) noexcept {
  return *static_cast<T*>(value);
}

std::size_t value_bytes(Type type, int period_frames) {
  if (type.is_array) return sizeof(ARRAYDAT);
  if (type.letter == 'S') return sizeof(STRINGDAT);
  if (type.letter == 'f') return sizeof(PVSDAT);
  return sizeof(MYFLT) * (type.letter == 'a' ? period_frames : 1);
}

}  // namespace

std::size_t Variable::storage_bytes(Type type, int period_frames) {
  return type_tag_bytes + (value_bytes(type, period_frames) + 7) / 8 * 8;
}

Variable::Variable(Type its_type, std::byte* zeroed_storage, CSOUND* csound)
    : type(its_type),
      value(write_type_tag(zeroed_storage, type.is_array ? '[' : type.letter)),
      csound_(csound) {
  if (type.is_array) as<ARRAYDAT>(value).arrayType = csound_type(type.letter);
}

std::size_t Variable::member_bytes() const noexcept {
  return value_bytes({type.letter}, static_cast<int>(csound_->GetKsmps(csound_)));
}

void Variable::clear() noexcept {
  if (type.is_array) {
    auto& array = as<ARRAYDAT>(value);
    if (type.letter == 'S') {
      for (const STRINGDAT& text : values_in<STRINGDAT>(payload().body))
        csound_->Free(csound_, text.data);
    }
    csound_->Free(csound_, array.data);
    csound_->Free(csound_, array.sizes);
    array = {0, nullptr, 0, array.arrayType, nullptr, 0};
  } else if (type.letter == 'S') {
    csound_->Free(csound_, std::exchange(as<STRINGDAT>(value), {}).data);
  } else if (type.letter == 'f') {
    // An output's frame belongs to its opcode, so only one that we reserved is freed.
    if (capacity_ > 0) csound_->Free(csound_, as<PVSDAT>(value).frame.auxp);
    as<PVSDAT>(value) = {};
  }
  capacity_ = 0;
}

void Variable::reserve(std::size_t bytes) noexcept {
  bytes = std::max<std::size_t>(bytes, 8);
  if (type.is_array) {
    auto& array = as<ARRAYDAT>(value);
    if (array.sizes == nullptr)
      array.sizes = static_cast<int*>(csound_->Calloc(csound_, reserved_dimensions * sizeof(int)));
    if (array.allocated >= bytes) return;
    array.data = static_cast<MYFLT*>(csound_->ReAlloc(csound_, array.data, bytes));
    array.allocated = bytes;
  } else if (bytes > capacity_ && type.letter == 'S') {
    auto& text = as<STRINGDAT>(value);
    // Some opcodes count on a result being all zeros, and write no terminator.
    capacity_ = bytes;
    text.data =
        static_cast<char*>(text.data == nullptr ? csound_->Calloc(csound_, bytes)
                                                : csound_->ReAlloc(csound_, text.data, bytes));
  } else if (bytes > capacity_ && type.letter == 'f') {
    AUXCH& frame = as<PVSDAT>(value).frame;
    frame.auxp = csound_->ReAlloc(csound_, frame.auxp, capacity_ = bytes);
  }
}

std::string_view Variable::text() const noexcept {
  return type.is('S') && as<STRINGDAT>(value).data != nullptr ? as<STRINGDAT>(value).data : "";
}

void Variable::write_text(std::string_view text) noexcept {
  reserve(text.size() + 1);
  auto& stored = as<STRINGDAT>(value);
  stored.data[text.copy(stored.data, text.size())] = '\0';
  stored.size = static_cast<int>(text.size() + 1);
}

Payload Variable::payload() const noexcept {
  if (type.is('f')) {
    const auto& spectrum = as<PVSDAT>(value);
    if (spectrum.frame.auxp == nullptr || spectrum.N <= 0) return {};
    return {{reinterpret_cast<const char*>(value), spectrum_shape_bytes},
            {static_cast<const char*>(spectrum.frame.auxp), spectrum.frame.size},
            spectrum.framecount};
  }
  if (!type.is_array) return {};
  const auto& array = as<ARRAYDAT>(value);
  if (array.data == nullptr || array.sizes == nullptr || array.dimensions <= 0) return {};
  const std::span sizes(array.sizes, array.dimensions);
  std::size_t bytes = member_bytes();
  for (const int size : sizes) bytes *= std::max(size, 0);
  return {bytes_of(sizes), {reinterpret_cast<const char*>(array.data), bytes}};
}

void Variable::write_payload(const Payload& payload) noexcept {
  reserve(payload.body.size() + sizeof(MYFLT));
  if (type.is_array) {
    auto& array = as<ARRAYDAT>(value);
    array.dimensions = static_cast<int>(payload.shape.copy(reinterpret_cast<char*>(array.sizes),
                                                           reserved_dimensions * sizeof(int)) /
                                        sizeof(int));
    array.arrayMemberSize = static_cast<int>(member_bytes());
    payload.body.copy(reinterpret_cast<char*>(array.data), payload.body.size());
    // An oscillator reads one past the end of an array, as it would a table's guard point.
    array.data[payload.body.size() / sizeof(MYFLT)] = 0;
    return;
  }
  auto& spectrum = as<PVSDAT>(value);
  auto* frame = static_cast<char*>(spectrum.frame.auxp);
  payload.shape.copy(reinterpret_cast<char*>(value), spectrum_shape_bytes);
  spectrum.framecount = payload.count;
  spectrum.frame.size = payload.body.copy(frame, payload.body.size());
  spectrum.frame.endp = frame + spectrum.frame.size;
}

void Variable::write_array(std::span<const double> values) {
  const std::array size{static_cast<int>(values.size_bytes() / member_bytes())};
  write_payload({bytes_of(std::span<const int>(size)), bytes_of(values)});
}

void Variable::write_array(std::span<const std::string> texts) {
  clear();
  std::vector<STRINGDAT> members(texts.size());
  for (std::size_t i = 0; i < texts.size(); ++i) {
    members[i].data = csound_->Strdup(csound_, const_cast<char*>(texts[i].c_str()));
    members[i].size = static_cast<int>(std::strlen(members[i].data) + 1);
  }
  const std::array size{static_cast<int>(texts.size())};
  write_payload({bytes_of(std::span<const int>(size)), bytes_of(std::span(members))});
}

bool Variable::is_sliding() const noexcept {
  return type.is('f') && as<PVSDAT>(value).sliding != 0;
}

}  // namespace orchard::csound
