// Unreal's strings and names, which hold UTF-16.
#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <string>

using int32 = std::int32_t;
using TCHAR = char16_t;

namespace stand_in {

// A path converts between encodings, with none of the plugin's code.
inline std::u16string widen(const char* bytes) {
  const std::string text = bytes;
  return std::filesystem::path(std::u8string(text.begin(), text.end())).u16string();
}
inline std::string narrow(const std::u16string& text) {
  return std::filesystem::path(text).string();
}

}  // namespace stand_in

// As in Unreal, a converted pointer lasts only to the end of its statement.
#define TEXT(text) u##text
#define UTF8_TO_TCHAR(text) (stand_in::widen(text).c_str())
#define TCHAR_TO_UTF8(text) (stand_in::narrow(text).c_str())

class FString {
 public:
  FString(const TCHAR* text = u"") : text_(text) {}
  const TCHAR* operator*() const { return text_.c_str(); }
  int32 Len() const { return static_cast<int32>(text_.size()); }

 private:
  std::u16string text_;
};

struct FName {
  FName(const TCHAR* text = u"") : shown(stand_in::narrow(text)) {}

  /// Names are equal whatever their case.
  std::string key() const {
    std::string lower = shown;
    for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c;
    return lower.empty() ? "none" : lower;
  }
  std::string shown;
};

struct FText {
  static FText AsCultureInvariant(const FString& text) { return {stand_in::narrow(*text)}; }
  std::string shown;
};
