#include "files/json.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace orchard {

struct Json::Contents {
  std::string text = {};
  std::vector<Json> items = {};
  std::vector<Member> members = {};
  bool is_sorted = false;

  /// The index of the key, or else the index at which to insert it.
  [[nodiscard]] std::size_t place_of(std::string_view key) const {
    const auto is_before = [&](const Member& member) { return member.first < key; };
    const auto is_it = [&](const Member& member) { return member.first == key; };
    return (is_sorted ? std::partition_point(members.begin(), members.end(), is_before)
                      : std::find_if(members.begin(), members.end(), is_it)) -
           members.begin();
  }
};

Json::Json(Kind kind, Contents contents)
    : kind_(kind), contents_(std::make_shared<Contents>(std::move(contents))) {}

Json::Json(double value) : kind_(Kind::real), bits_(std::bit_cast<std::uint64_t>(value)) {}

Json::Json(std::string text) : Json(Kind::text, {std::move(text)}) {}

Json Json::list(std::vector<Json> items) { return {Kind::list, {.items = std::move(items)}}; }

Json Json::object(std::initializer_list<Member> members) {
  return {Kind::object, {.members = members}};
}

Json Json::sorted_object(std::vector<Member> members) {
  std::sort(members.begin(), members.end(),
            [](const Member& one, const Member& other) { return one.first < other.first; });
  return {Kind::object, {.members = std::move(members), .is_sorted = true}};
}

Json Json::shortest(double value) {
  const bool is_whole = std::abs(value) < 1e15 && value == std::trunc(value);
  return is_whole ? Json(std::llround(value)) : Json(value);
}

Json Json::verbatim(std::string json) { return {Kind::verbatim, {std::move(json)}}; }

const Json::Contents& Json::contents() const {
  static const Contents empty;
  return contents_ ? *contents_ : empty;
}

Json::Contents& Json::own_contents(Kind kind) {
  if (kind_ != kind) *this = Json(kind, {.is_sorted = true});
  if (contents_.use_count() > 1) contents_ = std::make_shared<Contents>(*contents_);
  return *contents_;
}

bool Json::is_within(double min, double max) const {
  return is_number() && number() >= min && number() <= max;
}

bool Json::is_whole_within(double min, double max) const {
  return is_within(min, max) && number() == std::trunc(number());
}

double Json::number() const {
  if (kind_ == Kind::positive) return static_cast<double>(bits_);
  if (kind_ == Kind::not_positive) return static_cast<double>(static_cast<std::int64_t>(bits_));
  return kind_ == Kind::real ? std::bit_cast<double>(bits_) : 0;
}

const std::string& Json::text() const { return contents().text; }

std::span<const Json> Json::items() const { return contents().items; }

std::span<const Json::Member> Json::members() const { return contents().members; }

const Json* Json::find(std::string_view key) const {
  const auto rest = members().subspan(contents().place_of(key));
  return !rest.empty() && rest.front().first == key ? &rest.front().second : nullptr;
}

const Json& Json::operator[](std::string_view key) const {
  static const Json missing;
  const Json* found = find(key);
  return found != nullptr ? *found : missing;
}

Json& Json::set(std::string key, Json value) {
  Contents& own = own_contents(Kind::object);
  const auto place = own.members.begin() + static_cast<std::ptrdiff_t>(own.place_of(key));
  if (place != own.members.end() && place->first == key) {
    place->second = std::move(value);
  } else {
    own.members.emplace(place, std::move(key), std::move(value));
  }
  return *this;
}

void Json::erase(std::string_view key) {
  if (!contains(key)) return;
  Contents& own = own_contents(Kind::object);
  own.members.erase(own.members.begin() + static_cast<std::ptrdiff_t>(own.place_of(key)));
}

void Json::push(Json item) { own_contents(Kind::list).items.push_back(std::move(item)); }

// NOLINTNEXTLINE(misc-no-recursion): the parser limits nesting
bool Json::operator==(const Json& other) const {
  if (kind_ != other.kind_ || bits_ != other.bits_) return false;
  if (contents_ == other.contents_) return true;
  const Contents& own = contents();
  const Contents& its = other.contents();
  bool is_equal = own.text == its.text && own.items.size() == its.items.size() &&
                  own.members.size() == its.members.size();
  for (std::size_t i = 0; is_equal && i < own.items.size(); ++i)
    is_equal = own.items[i] == its.items[i];
  for (std::size_t i = 0; is_equal && i < own.members.size(); ++i) {
    is_equal = own.members[i].first == its.members[i].first &&
               own.members[i].second == its.members[i].second;
  }
  return is_equal;
}

std::string Json::dump(int indent) const {
  std::string out;
  write(out, indent, indent > 0, 0);
  return out;
}

std::string Json::dump_spaced() const {
  std::string out;
  write(out, 0, true, 0);
  return out;
}

// NOLINTNEXTLINE(misc-no-recursion): the parser limits nesting
void Json::write(std::string& out, int indent, bool is_spaced, int depth) const {
  switch (kind_) {
    case Kind::null:
      out += "null";
      return;
    case Kind::boolean:
      out += is_true() ? "true" : "false";
      return;
    case Kind::positive:
      out += std::to_string(bits_);
      return;
    case Kind::not_positive:
      out += std::to_string(static_cast<std::int64_t>(bits_));
      return;
    case Kind::real:
      out += json_real(number());
      return;
    case Kind::text:
      out += json_string(text());
      return;
    case Kind::verbatim:
      out += text();
      return;
    case Kind::list:
    case Kind::object:
      break;
  }
  const auto start_line = [&](int level) {
    if (indent > 0) out.append("\n").append(static_cast<std::size_t>(indent) * level, ' ');
  };
  const std::size_t count = items().size() + members().size();
  out += is_list() ? '[' : '{';
  for (std::size_t i = 0; i < count; ++i) {
    if (i > 0) out += is_spaced && indent == 0 ? ", " : ",";
    start_line(depth + 1);
    if (is_object()) out.append(json_string(members()[i].first)).append(is_spaced ? ": " : ":");
    (is_list() ? items()[i] : members()[i].second).write(out, indent, is_spaced, depth + 1);
  }
  if (count > 0) start_line(depth);
  out += is_list() ? ']' : '}';
}

// NOLINTNEXTLINE(misc-no-recursion): the parser limits nesting
Json merge_patch(Json target, const Json& change) {
  if (!change.is_object()) return change;
  if (!target.is_object()) target = Json::sorted_object();
  for (const auto& [key, value] : change.members()) {
    if (value.is_null()) {
      target.erase(key);
    } else {
      target.set(key, merge_patch(target[key], value));
    }
  }
  return target;
}

}  // namespace orchard
