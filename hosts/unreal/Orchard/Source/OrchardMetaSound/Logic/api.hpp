#pragma once

#include <functional>
#include <string>

#include "orchard/orchard.h"

namespace orchard::unreal {

/// The part of the C API that the plugin calls. It is looked up at run time, so that a game needs
/// no import library or search path, and still starts if the library is missing.
struct Api {
  decltype(&orchard_last_error) last_error = nullptr;
  decltype(&orchard_create) create = nullptr;
  decltype(&orchard_destroy) destroy = nullptr;
  decltype(&orchard_load) load = nullptr;
  decltype(&orchard_pump) pump = nullptr;
  decltype(&orchard_get_info) get_info = nullptr;
  decltype(&orchard_get_port_info) get_port_info = nullptr;
  decltype(&orchard_find_port) find_port = nullptr;
  decltype(&orchard_get) get = nullptr;
  decltype(&orchard_poll) poll = nullptr;
  decltype(&orchard_add_event) add_event = nullptr;
  decltype(&orchard_process) process = nullptr;
  decltype(&orchard_get_sent) get_sent = nullptr;

  [[nodiscard]] bool is_loaded() const { return create != nullptr; }
};

/// Looks up every function with `find`. If any is missing, all are left null. [control]
inline Api find_api(const std::function<void*(const char*)>& find) {
  bool is_whole = true;
  const auto bind = [&]<typename Function>(Function& function, const char* name) {
    function = reinterpret_cast<Function>(find(name));
    is_whole = is_whole && function != nullptr;
  };
  Api api;
  bind(api.last_error, "orchard_last_error");
  bind(api.create, "orchard_create");
  bind(api.destroy, "orchard_destroy");
  bind(api.load, "orchard_load");
  bind(api.pump, "orchard_pump");
  bind(api.get_info, "orchard_get_info");
  bind(api.get_port_info, "orchard_get_port_info");
  bind(api.find_port, "orchard_find_port");
  bind(api.get, "orchard_get");
  bind(api.poll, "orchard_poll");
  bind(api.add_event, "orchard_add_event");
  bind(api.process, "orchard_process");
  bind(api.get_sent, "orchard_get_sent");
  return is_whole ? api : Api();
}

enum class Severity { print, warning, error };

/// What all nodes share.
struct Host {
  Api api;
  std::string sound_folder;
  std::function<void(Severity, const std::string&)> log;  ///< [control]
};

}  // namespace orchard::unreal
