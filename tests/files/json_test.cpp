#include "files/json.hpp"

#include <cmath>

#include "support/rig.hpp"

namespace orchard::test {
namespace {

std::string rewritten(const std::string& text) { return must(parse_json(text)).dump(); }

TEST(Json, KeepsEveryNumberAsItWasWrittenAndSortsKeys) {
  EXPECT_EQ(rewritten(R"({"b": [1, 1.0, -0.5, 1e300, 0, -7], "a": {"z": null, "y": true}})"),
            R"({"a":{"y":true,"z":null},"b":[1,1.0,-0.5,1e+300,0,-7]})");
  const std::string ends = "[18446744073709551615,-9223372036854775808,9007199254740993]";
  EXPECT_EQ(rewritten(ends), ends);
  EXPECT_NE(must(parse_json("1")), must(parse_json("1.0")));
  EXPECT_EQ(must(parse_json(R"({"a": 1, "b": [2]})")), must(parse_json(R"({"b": [2], "a": 1})")));
  EXPECT_NE(must(parse_json(R"({"a": [1]})")), must(parse_json(R"({"a": [2]})")));
}

TEST(Json, WritesAReportInItsOwnOrderAndWhateverItsStringsHold) {
  Json report = Json::object({{"z", "a\"\\\n\xff\u00e9"}, {"a", Json::list({1, NAN})}});
  report.set("m", Json::shortest(48000.0)).set("e", Json::list()).set("a", Json::list({1, NAN}));
  EXPECT_EQ(report.dump(),
            "{\"z\":\"a\\\"\\\\\\n\ufffd\u00e9\",\"a\":[1,null],\"m\":48000,\"e\":[]}");
  report.erase("z");
  EXPECT_EQ(report.dump(2),
            "{\n  \"a\": [\n    1,\n    null\n  ],\n  \"m\": 48000,\n  \"e\": []\n}");
}

TEST(Json, ACopyIsLeftAloneWhenTheOtherChanges) {
  Json first = must(parse_json(R"({"a": 1, "c": [3]})"));
  const Json copy = first;
  first.set("b", 2).erase("a");
  EXPECT_EQ(first.dump(), R"({"b":2,"c":[3]})");
  EXPECT_EQ(first.dump_spaced(), R"({"b": 2, "c": [3]})");
  EXPECT_EQ(copy.dump(), R"({"a":1,"c":[3]})");
}

TEST(Json, AValueOfAnotherTypeIsEmpty) {
  const Json number = 5;
  EXPECT_TRUE(number["a"]["b"].is_null());
  EXPECT_TRUE(number.text().empty() && number.items().empty() && number.members().empty());
  EXPECT_EQ(Json("5").number(), 0);
  EXPECT_FALSE(Json(1).is_true());
}

TEST(Json, AFaultHasItsLine) {
  EXPECT_EQ(parse_json("{\n\"a\": 1,\n\"a\": 2}").error().line, 3);
  EXPECT_EQ(parse_json("{\n\"a\" 1}").error().line, 2);
  EXPECT_TRUE(has(refusal(parse_json("[1e999]")), "this is not JSON: number overflow"));
}

// The cases are those of RFC 7386, appendix A.
TEST(Json, MergesAsTheStandardSays) {
  for (const auto& [target, change, result] : std::vector<std::array<const char*, 3>>{
           {R"({"a":"b"})", R"({"b":"c"})", R"({"a":"b","b":"c"})"},
           {R"({"a":"b","b":"c"})", R"({"a":null})", R"({"b":"c"})"},
           {R"({"a":{"b":"c"}})", R"({"a":{"b":"d","c":null}})", R"({"a":{"b":"d"}})"},
           {R"({"a":[{"b":"c"}]})", R"({"a":[1]})", R"({"a":[1]})"},
           {R"({"a":"b"})", R"(["c"])", R"(["c"])"},
           {R"({"e":null})", R"({"a":1})", R"({"a":1,"e":null})"},
           {R"([1,2])", R"({"a":"b","c":null})", R"({"a":"b"})"},
           {R"({})", R"({"a":{"bb":{"ccc":null}}})", R"({"a":{"bb":{}}})"}}) {
    EXPECT_EQ(merge_patch(must(parse_json(target)), must(parse_json(change))).dump(), result);
  }
}

}  // namespace
}  // namespace orchard::test
