#include "Logic/sound.hpp"

#include <algorithm>

namespace orchard::unreal {
namespace {

/// A port of the loaded sound that a pin could be connected to.
struct Offer {
  std::string name;
  std::string address;
  int type;
  bool is_input;
  bool is_output;

  [[nodiscard]] bool fits(const Pin& pin, int wanted_type) const {
    return type == wanted_type && (pin.is_input ? is_input : is_output);
  }
};

/// A document's ports, or those that a patch exposes.
std::vector<Offer> list_offers(const Api& api, const Sound& sound, int count) {
  const std::string node = "main.";
  std::vector<Offer> offers;
  for (int index = 0; index < count; ++index) {
    auto port = ORCHARD_INIT(orchard_port_info);
    if (api.get_port_info(sound.engine, index, &port) != ORCHARD_OK) continue;
    const std::string address = port.address;
    if (sound.is_patch ? address.find('.') != std::string::npos : !address.starts_with(node)) {
      continue;
    }
    offers.push_back({address.substr(sound.is_patch ? 0 : node.size()), address, port.type,
                      port.is_input != 0, port.is_output != 0});
  }
  return offers;
}

/// The first port that fits the pin and has this name, or any name if `name` is null.
const Offer* find_offer(const std::vector<Offer>& offers, const Pin& pin, int type,
                        const char* name) {
  for (const Offer& offer : offers) {
    if (offer.fits(pin, type) && (name == nullptr || offer.name == name)) return &offer;
  }
  return nullptr;
}

const Offer* offer_for(const std::vector<Offer>& offers, const Pin& pin) {
  switch (pin.role) {
    case Role::play:
      return find_offer(offers, pin, ORCHARD_TRIGGER, "play");
    case Role::stop:
      return find_offer(offers, pin, ORCHARD_TRIGGER, "stop");
    case Role::finished:
      return find_offer(offers, pin, ORCHARD_TRIGGER, "finished");
    case Role::note_on:
    case Role::note_off:
      return find_offer(offers, pin, ORCHARD_MIDI, nullptr);
    case Role::send_score:
      return find_offer(offers, pin, ORCHARD_SCORE, nullptr);
    case Role::numbered:
      return find_offer(offers, pin, ORCHARD_CONTROL, pin.name.c_str());
    case Role::named:
      return find_offer(offers, pin,
                        pin.type == PinType::number ? ORCHARD_CONTROL
                        : pin.type == PinType::text ? ORCHARD_TEXT
                                                    : ORCHARD_TRIGGER,
                        pin.port.c_str());
    default:
      return nullptr;
  }
}

std::vector<const Offer*> match(const std::vector<Offer>& offers, const std::vector<Pin>& pins) {
  std::vector<const Offer*> matches(pins.size());
  for (std::size_t at = 0; at < pins.size(); ++at) {
    matches[at] = offer_for(offers, pins[at]);
  }
  // If a document has channels named after the numbered pins, its other channels get no pin.
  if (std::any_of(offers.begin(), offers.end(), [](const Offer& offer) {
        return offer.name.starts_with("In Control ") || offer.name.starts_with("Out Control ");
      })) {
    return matches;
  }
  std::size_t next_input = 0;
  std::size_t next_output = 0;
  for (std::size_t at = 0; at < pins.size(); ++at) {
    if (pins[at].role != Role::numbered) continue;
    std::size_t& next = pins[at].is_input ? next_input : next_output;
    while (next < offers.size() && !offers[next].fits(pins[at], ORCHARD_CONTROL)) ++next;
    if (next < offers.size()) matches[at] = &offers[next++];
  }
  return matches;
}

std::ptrdiff_t count_audio(const std::vector<Pin>& pins, bool is_input) {
  return std::count_if(pins.begin(), pins.end(), [&](const Pin& pin) {
    return pin.role == Role::audio && pin.is_input == is_input;
  });
}

}  // namespace

std::unique_ptr<Sound> Sound::load(const Host& host, const std::vector<Pin>& pins,
                                   const std::string& file, BlockFormat format, bool fast) {
  const Api& api = host.api;
  const auto refuse = [&](const std::string& cause) {
    host.log(Severity::error, "cannot play '" + file + "': " + cause);
    return nullptr;
  };
  if (!api.is_loaded()) return refuse("Orchard's library is not loaded");
  if (file.empty()) return refuse("the File pin is empty");

  auto sound = std::make_unique<Sound>(api);
  const std::string key = folded(file);
  sound->file = file;
  sound->is_patch = key.ends_with(".orchard");
  const bool has_extension = sound->is_patch || key.ends_with(".csd") || key.ends_with(".orc");
  const std::string path = host.sound_folder + "/" + file + (has_extension ? "" : ".csd");

  auto config = ORCHARD_INIT(orchard_config);
  config.flags = ORCHARD_NO_AUTOPLAY;
  if (count_audio(pins, true) > 0) config.flags |= ORCHARD_HAS_INPUT;
  if (fast) config.flags |= ORCHARD_FAST;
  config.sample_rate = format.sample_rate;
  config.block_multiple = sound->is_patch ? 1 : format.frames;  // a patch starts inside a block
  auto info = ORCHARD_INIT(orchard_info);
  if (api.create(&config, &sound->engine) != ORCHARD_OK ||
      api.load(sound->engine, path.c_str()) != ORCHARD_OK ||
      api.get_info(sound->engine, &info) != ORCHARD_OK) {
    return refuse(api.last_error());
  }
  sound->latency_frames = info.latency_frames;
  if (info.output_channels > count_audio(pins, false)) {
    host.log(Severity::warning, file + " has " + std::to_string(info.output_channels) +
                                    " output channels, which is more than its node has");
  }

  const std::vector<Offer> offers = list_offers(api, *sound, info.port_count);
  const std::vector<const Offer*> matches = match(offers, pins);
  sound->ports.resize(pins.size());
  for (std::size_t at = 0; at < pins.size(); ++at) {
    if (matches[at] != nullptr) {
      if (api.find_port(sound->engine, matches[at]->address.c_str(), &sound->ports[at]) !=
          ORCHARD_OK) {
        return refuse("its port '" + matches[at]->name + "' cannot be reached");
      }
    } else if (pins[at].role == Role::named) {
      host.log(Severity::warning, file + " has no port '" + pins[at].port + "': export it again");
    }
  }
  return sound;
}

void Sound::pump(const Host& host) const {
  api_.pump(engine);
  auto notice = ORCHARD_INIT(orchard_notice);
  while (api_.poll(engine, &notice) == ORCHARD_OK) {
    if (notice.kind == ORCHARD_NOTICE_PRINT) host.log(Severity::print, notice.data);
    if (notice.kind == ORCHARD_NOTICE_WARNING) host.log(Severity::warning, notice.data);
    if (notice.kind == ORCHARD_NOTICE_ERROR) host.log(Severity::error, notice.data);
  }
}

void Sound::close() const {
  if (engine != 0) api_.destroy(engine);
}

}  // namespace orchard::unreal
