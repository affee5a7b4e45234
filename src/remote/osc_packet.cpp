#include "remote/osc_packet.hpp"

#include <lo/lo.h>

#include <algorithm>
#include <cstring>
#include <memory>

#include "core/errors.hpp"
#include "core/midi.hpp"
#include "core/strings.hpp"

namespace orchard::osc {
namespace {

using Owned = std::unique_ptr<void, decltype(&lo_message_free)>;

constexpr Time at_once = 1;
constexpr int max_depth = 16;
constexpr std::string_view bundle_mark{"#bundle\0", 8};

std::uint64_t big_endian(std::string_view bytes) {
  std::uint64_t number = 0;
  for (const char byte : bytes) number = number << 8U | static_cast<std::uint8_t>(byte);
  return number;
}

/// Reads a value that may be misaligned, since liblo aligns arguments to four bytes only.
template <typename T>
T load(const char* bytes) {
  T value{};
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

std::optional<Argument> read_argument(char type, const char* data) {
  switch (type) {
    case LO_INT32:
      return static_cast<double>(load<std::int32_t>(data));
    case LO_INT64:
      return static_cast<double>(load<std::int64_t>(data));
    case LO_FLOAT:
      return static_cast<double>(load<float>(data));
    case LO_DOUBLE:
      return load<double>(data);
    case LO_TRUE:
    case LO_FALSE:
      return type == LO_TRUE ? 1.0 : 0.0;
    case LO_STRING:
    case LO_SYMBOL:
      return std::string(data);
    case LO_BLOB:
      return Bytes(data + 4, data + 4 + load<std::uint32_t>(data));
    case LO_MIDI: {
      // The argument is a port number and then three bytes, however long the message is.
      Bytes bytes(data + 1, data + 4);
      if (const std::size_t size = midi_message_size(bytes)) bytes.resize(size);
      return bytes;
    }
    default:
      return {};
  }
}

Result<Message> read_message(std::string_view bytes) {
  std::string copy(bytes);
  const std::size_t address_size = copy.find('\0');
  if (!copy.starts_with('/') || address_size == std::string::npos)
    return fail("a packet is malformed");
  // Old senders leave out the list of types when it is empty.
  if (copy.size() == (address_size / 4 + 1) * 4) copy.append(",\0\0\0", 4);
  // liblo looks at a blob's size before it checks that there is one.
  const std::size_t size = copy.size();
  copy.append(8, '\0');
  const Owned parsed(lo_message_deserialise(copy.data(), size, nullptr), lo_message_free);
  if (!parsed) return fail("a packet is malformed");

  Message message{copy.substr(0, address_size), {}};
  const std::string_view types = lo_message_get_types(parsed.get());
  lo_arg* const* values = lo_message_get_argv(parsed.get());
  for (std::size_t i = 0; i < types.size(); ++i) {
    if (auto argument = read_argument(types[i], reinterpret_cast<const char*>(values[i])))
      message.arguments.push_back(std::move(*argument));
  }
  return message;
}

// NOLINTNEXTLINE(misc-no-recursion): the depth is limited
Result<void> read(std::string_view bytes, std::optional<Time> time, int depth,
                  std::vector<Message>& messages) {
  if (!bytes.starts_with(bundle_mark)) {
    auto message = read_message(bytes);
    ORCHARD_TRY(message);
    message->time = time;
    messages.push_back(std::move(*message));
    return {};
  }
  if (bytes.size() < 16 || depth == max_depth) return fail("a bundle is malformed");
  const Time own = big_endian(bytes.substr(8, 8));
  if (own > at_once && (!time || seconds_between(*time, own) > 0)) time = own;
  for (bytes.remove_prefix(16); !bytes.empty();) {
    const std::size_t size = big_endian(bytes.substr(0, 4));
    if (bytes.size() < 4 || size > bytes.size() - 4) return fail("a bundle is malformed");
    ORCHARD_TRY(read(bytes.substr(4, size), time, depth + 1, messages));
    bytes.remove_prefix(4 + size);
  }
  return {};
}

}  // namespace

Time now() {
  lo_timetag tag{};
  lo_timetag_now(&tag);
  return Time{tag.sec} << 32U | tag.frac;
}

Result<std::vector<Message>> decode(std::string_view packet) {
  std::vector<Message> messages;
  ORCHARD_TRY(read(packet, {}, 0, messages));
  return messages;
}

std::string encode(const std::string& address, const Value& value) {
  const Owned message(lo_message_new(), lo_message_free);
  if (const auto* text = std::get_if<std::string>(&value)) {
    lo_message_add_string(message.get(), text->c_str());
  } else {
    const double number = std::clamp(std::get<double>(value), -3e38, 3e38);
    lo_message_add_float(message.get(), static_cast<float>(number));
  }
  std::string bytes(lo_message_length(message.get(), address.c_str()), '\0');
  lo_message_serialise(message.get(), address.c_str(), bytes.data(), nullptr);
  return bytes;
}

bool is_pattern(std::string_view address) {
  return address.find_first_of("*?[{") != std::string_view::npos;
}

bool matches(const std::string& pattern, const std::string& address) {
  // liblo's matching time grows exponentially with the number of wildcards, and its `*` would match
  // a slash.
  const auto count = [](const std::string& text, char c) { return std::ranges::count(text, c); };
  if (count(pattern, '*') + count(pattern, '{') > 4 || pattern.size() > 256) return false;
  if (count(pattern, '/') != count(address, '/')) return false;
  // liblo also reads past the end of a pattern that leaves a bracket open.
  const std::string padded = pattern + std::string(4, '\0');
  return count(pattern, '[') == count(pattern, ']') && count(pattern, '{') == count(pattern, '}') &&
         lo_pattern_match(address.c_str(), padded.c_str()) != 0;
}

}  // namespace orchard::osc
