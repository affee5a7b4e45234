#include "files/text.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>

#include "core/errors.hpp"
#include "core/strings.hpp"

namespace orchard {
namespace {

using namespace std::string_view_literals;

void append_utf8(std::string& text, char32_t code) {
  const int extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<unsigned, 4> lead{0x00, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[extra] | (code >> (6 * extra)));
  for (int i = extra - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F));
}

/// The length of the UTF-8 sequence that starts `bytes`, or 0.
std::size_t utf8_length(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (bytes.size() < length) return 0;
  // Overlong forms, surrogates and codes past the last show in the second byte.
  const auto second = static_cast<unsigned char>(bytes[1]);
  if ((lead == 0xE0 && second < 0xA0) || (lead == 0xED && second > 0x9F) ||
      (lead == 0xF0 && second < 0x90) || (lead == 0xF4 && second > 0x8F)) {
    return 0;
  }
  const auto continues = [](char c) { return (static_cast<unsigned char>(c) & 0xC0) == 0x80; };
  return std::all_of(bytes.begin() + 1, bytes.begin() + length, continues) ? length : 0;
}

// The encoding is decided byte by byte, because a file that has been through several editors may
// mix UTF-8 and Windows-1252.
std::string from_utf8_or_1252(std::string_view bytes) {
  constexpr std::u16string_view from_0x80 =
      u"€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008DŽ\u008F\u0090‘’“”•–—˜™š›œ\u009DžŸ";
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    const auto ascii = static_cast<std::size_t>(
        std::ranges::find_if(bytes, [](unsigned char c) { return c >= 0x80; }) - bytes.begin());
    const std::size_t length = ascii > 0 ? ascii : utf8_length(bytes);
    if (length > 0) {
      text += bytes.substr(0, length);
    } else {
      const auto byte = static_cast<unsigned char>(bytes[0]);
      append_utf8(text, byte < 0xA0 ? from_0x80[byte - 0x80] : byte);
    }
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return text;
}

std::string from_wide(std::string_view bytes, std::size_t width, bool big_endian) {
  std::string text;
  char32_t high = 0;
  for (; bytes.size() >= width; bytes.remove_prefix(width)) {
    char32_t unit = 0;
    for (std::size_t i = 0; i < width; ++i) {
      unit = unit << 8U | static_cast<unsigned char>(bytes[big_endian ? i : width - 1 - i]);
    }
    if (unit >= 0xD800 && unit < 0xDC00) {
      high = unit;
      continue;
    }
    if (unit >= 0xDC00 && unit < 0xE000) {
      unit = high == 0 ? 0xFFFD : 0x10000 + ((high - 0xD800) << 10U) + (unit - 0xDC00);
    }
    append_utf8(text, unit > 0x10FFFF ? 0xFFFD : unit);
    high = 0;
  }
  return text;
}

std::string to_utf8(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return from_wide(bytes, 4, false);
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return from_wide(bytes, 4, true);
  if (bytes.starts_with("\xFF\xFE")) return from_wide(bytes, 2, false);
  if (bytes.starts_with("\xFE\xFF")) return from_wide(bytes, 2, true);
  // With no byte-order mark, UTF-16 shows in the zero half of its first ASCII letters.
  if (bytes.size() >= 4 && (bytes[0] == 0) != (bytes[1] == 0) &&
      (bytes[0] == 0) == (bytes[2] == 0) && (bytes[1] == 0) == (bytes[3] == 0)) {
    return from_wide(bytes, 2, bytes[0] == 0);
  }
  return from_utf8_or_1252(bytes);
}

}  // namespace

Result<std::string> read_bytes(const std::filesystem::path& path, std::size_t max_bytes) {
  const auto failure = [&] {
    return fail("cannot read it: " + system_cause(errno), path.string());
  };
  const auto close = [](std::FILE* file) { (void)std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> file(std::fopen(path.string().c_str(), "rb"));
  if (!file) return failure();
  const auto too_large = [&] {
    return fail("it is larger than " + in_mebibytes(max_bytes), path.string());
  };
  std::string bytes;
  // A pipe or a device has no size, and is read up to the limit.
  std::error_code unknown;
  if (const auto size = std::filesystem::file_size(path, unknown); !unknown) {
    if (size > max_bytes) return too_large();
    bytes.reserve(size);
  }
  std::array<char, 16384> chunk{};
  while (const std::size_t count = std::fread(chunk.data(), 1, chunk.size(), file.get())) {
    if (bytes.size() + count > max_bytes) return too_large();
    bytes.append(chunk.data(), count);
  }
  if (std::ferror(file.get()) != 0) return failure();
  return bytes;
}

Result<std::string> decode_text(std::string_view bytes) {
  std::string text = to_utf8(bytes);
  std::string_view rest = text;
  // Old editors pad the end with zeros or Ctrl-Z.
  while (rest.ends_with('\0') || rest.ends_with('\x1A')) rest.remove_suffix(1);
  // CsoundQt saves a stray zero for some empty widgets; binary data has many.
  if (std::ranges::count(rest, '\0') > 1 + std::ssize(rest) / 1000)
    return fail("it is not a text file");
  while (rest.starts_with("\xEF\xBB\xBF")) rest.remove_prefix(3);
  if (rest.starts_with("{\\rtf")) return fail("it is rich text", {}, 0, "save it as plain text");

  std::size_t size = 0;
  std::size_t lines = 0;
  for (std::size_t i = 0; i < rest.size(); ++i) {
    if (rest[i] == '\0' || (rest[i] == '\r' && rest.substr(i + 1).starts_with('\n'))) continue;
    text[size] = rest[i] == '\r' ? '\n' : rest[i];
    if (text[size++] == '\n' && ++lines > max_text_lines)
      return fail("it has more than " + std::to_string(max_text_lines) + " lines");
  }
  text.resize(size);
  return text;
}

Result<std::string> read_text(const std::filesystem::path& path, std::size_t max_bytes) {
  const auto bytes = read_bytes(path, max_bytes);
  if (!bytes) return fail(bytes.error());
  auto text = decode_text(*bytes);
  if (!text) text.error().file = path.string();
  return text;
}

Result<std::string> decode_base64(std::string_view text) {
  constexpr auto alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"sv;
  std::string bytes;
  unsigned bits = 0;
  unsigned count = 0;
  for (const char letter : text) {
    // 0xC2 and 0xA0 are the bytes of a no-break space, which text copied from a web page may hold.
    if (is_space(letter) || letter == '=' || letter == '\xC2' || letter == '\xA0') continue;
    const std::size_t value = alphabet.find(letter);
    if (value == std::string_view::npos) return fail("it is not valid base64");
    bits = bits << 6U | static_cast<unsigned>(value);
    count += 6;
    if (count >= 8) {
      count -= 8;
      bytes += static_cast<char>(bits >> count);
    }
  }
  return bytes;
}

}  // namespace orchard
