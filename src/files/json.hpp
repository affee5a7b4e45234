#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "orchard/error.hpp"

// All JSON is read and written through this header. The library behind it is slow to compile, so
// only json_text.cpp includes that. Everything here is [control].
namespace orchard {

/// One JSON value. Copies share their contents until one is changed, so copying is cheap.
///
/// Asking a value for another type than its own gives that type's empty value, and never throws.
class Json {
 public:
  using Member = std::pair<std::string, Json>;

  /// Null.
  Json() = default;
  template <std::integral Integer>
  Json(Integer value)
      : kind_(std::same_as<Integer, bool> ? Kind::boolean
              : value > 0                 ? Kind::positive
                                          : Kind::not_positive),
        bits_(static_cast<std::uint64_t>(value)) {}
  Json(double value);
  Json(std::string text);
  Json(std::string_view text) : Json(std::string(text)) {}
  Json(const char* text) : Json(std::string(text)) {}

  static Json list(std::vector<Json> items = {});

  /// A list of what `convert` makes of each item.
  template <typename Items, typename Convert>
  static Json list_of(const Items& items, Convert convert) {
    Json all = list();
    for (const auto& item : items) all.push(convert(item));
    return all;
  }
  template <typename Items>
  static Json list_of(const Items& items) {
    return list_of(items, [](const auto& item) { return Json(item); });
  }

  /// An object that keeps its keys in the order that they are set, as suits a report. Finding a key
  /// takes linear time.
  static Json object(std::initializer_list<Member> members = {});

  /// An object that keeps its keys in order of name, as every parsed object does. Equal objects
  /// then give equal text. No key may come twice.
  static Json sorted_object(std::vector<Member> members = {});

  /// A number that is written with no decimal point if it is whole.
  static Json shortest(double value);

  /// Text that is JSON already. It can only be written out.
  static Json verbatim(std::string json);

  [[nodiscard]] bool is_null() const { return kind_ == Kind::null; }
  [[nodiscard]] bool is_boolean() const { return kind_ == Kind::boolean; }
  [[nodiscard]] bool is_text() const { return kind_ == Kind::text; }
  [[nodiscard]] bool is_list() const { return kind_ == Kind::list; }
  [[nodiscard]] bool is_object() const { return kind_ == Kind::object; }
  [[nodiscard]] bool is_number() const { return is_integer() || kind_ == Kind::real; }

  /// Whether it is a number that was written with no decimal point or exponent.
  [[nodiscard]] bool is_integer() const {
    return kind_ == Kind::positive || kind_ == Kind::not_positive;
  }
  [[nodiscard]] bool is_within(double min, double max) const;
  [[nodiscard]] bool is_whole_within(double min, double max) const;

  [[nodiscard]] bool is_true() const { return is_boolean() && bits_ != 0; }
  [[nodiscard]] double number() const;
  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] std::span<const Json> items() const;
  [[nodiscard]] std::span<const Member> members() const;

  [[nodiscard]] bool contains(std::string_view key) const { return find(key) != nullptr; }

  /// Null if the key is missing.
  const Json& operator[](std::string_view key) const;

  /// Adds or replaces a member. A value that is not an object first becomes an empty sorted one.
  Json& set(std::string key, Json value);
  void erase(std::string_view key);

  /// Appends an item. A value that is not a list first becomes an empty one.
  void push(Json item);

  /// The value as text: on one line with no spaces, or with an `indent` a line for each value.
  /// Bytes that are not UTF-8 are replaced, and a number that is not finite becomes null.
  [[nodiscard]] std::string dump(int indent = 0) const;

  /// The value on one line, with a space after each comma and colon.
  [[nodiscard]] std::string dump_spaced() const;

  /// Two values are equal if they would be written alike, so 1 differs from 1.0.
  bool operator==(const Json& other) const;

 private:
  enum class Kind { null, boolean, positive, not_positive, real, text, verbatim, list, object };
  struct Contents;

  Json(Kind kind, Contents contents);
  [[nodiscard]] const Contents& contents() const;
  Contents& own_contents(Kind kind);
  [[nodiscard]] const Json* find(std::string_view key) const;
  void write(std::string& out, int indent, bool is_spaced, int depth) const;

  Kind kind_ = Kind::null;
  std::uint64_t bits_ = 0;  // of a boolean or a number
  std::shared_ptr<Contents> contents_;
};

/// Parses JSON leniently: it accepts comments, trailing commas, lone backslashes, and the odd
/// spaces and curly quotes of text pasted from a web page. It refuses a key that appears twice. An
/// error has its line but no file.
Result<Json> parse_json(std::string_view text);

/// `text` in quotes, as JSON.
std::string json_string(std::string_view text);

/// The shortest JSON text that reads back as this number, and always as a real number: "1.0".
std::string json_real(double number);

/// `target` with `change` applied to it as a JSON merge patch (RFC 7386).
Json merge_patch(Json target, const Json& change);

}  // namespace orchard
