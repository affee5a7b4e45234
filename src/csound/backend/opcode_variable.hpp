#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "csound/backend/opcode_types.hpp"
#include "csound/backend/service_client.hpp"

namespace orchard::csound {

/// A spectrum or an array, as bytes.
struct Payload {
  std::string_view shape;  ///< an opcode must start again when this changes
  std::string_view body;
  std::uint32_t count = 0;  ///< how many frames a spectrum has had so far
};

/// One argument or result of an opcode, laid out as Csound has it in storage that the opcode owns.
/// What it points to comes from Csound's allocator, since opcodes resize it.
class Variable {
 public:
  /// [control]
  static std::size_t storage_bytes(Type type, int period_frames);
  Variable(Type its_type, std::byte* zeroed_storage, CSOUND_* csound);

  /// Frees what it points to, and leaves it as new. [any]
  void clear() noexcept;

  /// Makes room, so that a `write` of that many bytes allocates nothing. [any]
  void reserve(std::size_t bytes) noexcept;

  /// A string's text. It is empty for another type. [any]
  [[nodiscard]] std::string_view text() const noexcept;
  void write_text(std::string_view text) noexcept;

  /// The contents of a spectrum or an array. They are empty for another type, and before its opcode
  /// has started. [any]
  [[nodiscard]] Payload payload() const noexcept;

  void write_payload(const Payload& payload) noexcept;

  /// Fills an array, which then has one dimension. [control]
  void write_array(std::span<const double> values);
  void write_array(std::span<const std::string> texts);

  /// Whether a spectrum has a frame of doubles for each sample, and not one of floats. [any]
  [[nodiscard]] bool is_sliding() const noexcept;

  Type type;
  double* value;  ///< what the opcode points at

 private:
  [[nodiscard]] std::size_t member_bytes() const noexcept;

  CSOUND_* csound_;
  std::size_t capacity_ = 0;  // of a string or a spectrum that we write
};

/// [any]
template <typename T>
std::string_view bytes_of(std::span<T> values) noexcept {
  return {reinterpret_cast<const char*>(values.data()), values.size_bytes()};
}

/// Views bytes as values, for which they must be aligned. [any]
template <typename T>
std::span<const T> values_in(std::string_view bytes) noexcept {
  return {reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T)};
}

}  // namespace orchard::csound
