// Prints each built-in device's description and the options that it asks for, as JSON, for make.py.
#include <exception>
#include <iostream>

#include "core/errors.hpp"
#include "files/json.hpp"
#include "nodes/devices.hpp"

namespace orchard {
namespace {

/// Gives a factory the defaults, and notes what it asked.
class Listener final : public DeviceSetup {
 public:
  Json asked = Json::object();
  int chosen = 0;
  int most_choices = 1;

  Result<int> integer(std::string_view name, int fallback, int min, int max) override {
    asked.set(std::string(name), Json::object({{"default", fallback}, {"min", min}, {"max", max}}));
    return fallback;
  }

  Result<int> choice(std::string_view name, const std::vector<std::string>& choices) override {
    asked.set(std::string(name), Json::object({{"choices", Json::list_of(choices)}}));
    const int count = static_cast<int>(choices.size());
    most_choices = std::max(most_choices, count);
    return chosen % count;
  }

  Result<std::vector<std::vector<double>>> rows(std::string_view name) override {
    asked.set(std::string(name), Json::object({{"takes", "rows of numbers"}}));
    return {};
  }

  Result<std::filesystem::path> file() override {
    asked.set("file", Json::object({{"takes", "a path"}}));
    return fail("there is no file");
  }
};

Json list_options() {
  Json devices = Json::object();
  for (const auto& [name, type] : builtin_devices()) {
    Listener listener;
    // Some options are read for one choice only, as `angle` is for the layout "rectangle".
    for (; listener.chosen < listener.most_choices; ++listener.chosen) {
      [[maybe_unused]] const auto device = type.make(listener);
    }
    devices.set(name, Json::object({{"summary", type.description.summary},
                                    {"needsSound", type.description.file == FileKind::sound},
                                    {"options", listener.asked}}));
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
