// Prints the options that each built-in device asks for, as JSON, for make.py.
#include <exception>
#include <iostream>
#include <nlohmann/json.hpp>

#include "core/errors.hpp"
#include "nodes/devices.hpp"

namespace orchard {
namespace {

/// Gives a factory the defaults, and notes what it asked.
class Listener final : public DeviceSetup {
 public:
  nlohmann::ordered_json asked = nlohmann::ordered_json::object();
  int chosen = 0;
  int most_choices = 1;

  Result<int> integer(std::string_view name, int fallback, int min, int max) override {
    asked[std::string(name)] = {{"default", fallback}, {"min", min}, {"max", max}};
    return fallback;
  }

  Result<int> choice(std::string_view name, const std::vector<std::string>& choices) override {
    asked[std::string(name)] = {{"choices", choices}};
    const int count = static_cast<int>(choices.size());
    most_choices = std::max(most_choices, count);
    return chosen % count;
  }

  Result<std::vector<std::vector<double>>> rows(std::string_view name) override {
    asked[std::string(name)] = {{"takes", "rows of numbers"}};
    return {};
  }

  Result<std::filesystem::path> file() override {
    asked["file"] = {{"takes", "a path"}};
    return fail("there is no file");
  }
};

nlohmann::ordered_json list_options() {
  nlohmann::ordered_json devices;
  for (const auto& [type, factory] : builtin_devices()) {
    Listener listener;
    // Some options are read for one choice only, as `angle` is for the layout "rectangle".
    for (; listener.chosen < listener.most_choices; ++listener.chosen) {
      [[maybe_unused]] const auto device = factory(listener);
    }
    devices[type] = listener.asked;
  }
  return devices;
}

}  // namespace
}  // namespace orchard

int main() try {
  std::cout << orchard::list_options().dump() << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
