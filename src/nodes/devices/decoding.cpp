#include "nodes/devices/decoding.hpp"

#include "core/errors.hpp"
#include "dsp/spatial/binaural_decoder.hpp"
#include "dsp/spatial/speaker_decoder.hpp"
#include "files/sofa.hpp"
#include "nodes/parts.hpp"

namespace orchard::nodes {
namespace {

enum class Layout { stereo, quad, five, hexagon, octagon, cube, rectangle, binaural };

using Speakers = std::vector<dsp::Bearing>;

/// Limits on the condition number of a decoder. A named layout plays every order that it has the
/// speakers for. A list of speakers plays only the orders that it can carry without large gains
/// that cancel.
constexpr double named_condition = 100;
constexpr double listed_condition = 8;

Speakers ring(std::initializer_list<double> azimuths) {
  Speakers speakers;
  for (const double azimuth : azimuths) speakers.push_back(dsp::bearing(azimuth, 0));
  return speakers;
}

Speakers cube() {
  const double corner = std::atan(std::sqrt(0.5)) * 45 / std::atan(1.);
  Speakers speakers;
  for (const double azimuth : {45, 135, -135, -45}) {
    speakers.insert(speakers.end(),
                    {dsp::bearing(azimuth, -corner), dsp::bearing(azimuth, corner)});
  }
  return speakers;
}

Result<Speakers> named_speakers(Layout layout, DeviceSetup& setup) {
  if (layout == Layout::quad) return ring({45, 135, -135, -45});
  if (layout == Layout::five) return ring({30, -30, 0, 110, -110});
  if (layout == Layout::hexagon) return ring({30, 90, 150, -150, -90, -30});
  if (layout == Layout::cube) return cube();
  if (layout == Layout::octagon) {
    return ring({22.5, 67.5, 112.5, 157.5, -157.5, -112.5, -67.5, -22.5});
  }
  auto angle = setup.integer("angle", 30, 10, 80);
  ORCHARD_TRY(angle);
  const double front = *angle;
  return ring({front, 180 - front, front - 180, -front});
}

Result<Speakers> listed_speakers(DeviceSetup& setup) {
  auto rows = setup.rows("speakers");
  ORCHARD_TRY(rows);
  if (rows->size() == 1 || rows->size() > 64) return fail("\"speakers\" must list from 2 to 64");
  Speakers speakers;
  for (const std::vector<double>& row : *rows) {
    const double elevation = row.size() == 2 ? row[1] : 0;
    if (row.empty() || row.size() > 2 || std::abs(row[0]) > 360 || std::abs(elevation) > 90) {
      return fail("each of \"speakers\" must be [azimuth] or [azimuth, elevation]", {}, 0,
                  "they are in degrees, up to 360 and 90 either way");
    }
    speakers.push_back(dsp::bearing(row[0], elevation));
  }
  return speakers;
}

}  // namespace

Result<int> order_option(DeviceSetup& setup) {
  return setup.integer("order", dsp::max_order, 1, dsp::max_order);
}

Result<dsp::AmbisonicFormat> format_option(DeviceSetup& setup) {
  auto format = setup.choice("format", {"ambix", "fuma"});
  ORCHARD_TRY(format);
  return static_cast<dsp::AmbisonicFormat>(*format);
}

MadeDecoder decoder_from(DeviceSetup& setup) {
  auto format = format_option(setup);
  ORCHARD_TRY(format);
  auto order = order_option(setup);
  ORCHARD_TRY(order);
  auto chosen = setup.choice(
      "layout", {"stereo", "quad", "5.0", "hexagon", "octagon", "cube", "rectangle", "binaural"});
  ORCHARD_TRY(chosen);
  const auto layout = static_cast<Layout>(*chosen);
  auto listed = listed_speakers(setup);
  ORCHARD_TRY(listed);
  const auto feed = [&](dsp::SpeakerDesign design) {
    return dsp::make_speaker_decoder(std::move(design), *order, *format, setup.sample_rate);
  };

  if (!listed->empty()) {
    if (layout != Layout::stereo) return fail(R"(give "layout" or "speakers", not both)");
    return feed(dsp::design_speakers(*listed, *order, listed_condition));
  }
  if (layout == Layout::stereo) return feed(dsp::design_stereo());
  if (layout == Layout::binaural) {
    auto head = read_sofa(setup.file().value_or(std::filesystem::path()));
    ORCHARD_TRY(head);
    return dsp::make_binaural_decoder(*head, *order, *format, setup.sample_rate);
  }
  auto named = named_speakers(layout, setup);
  ORCHARD_TRY(named);
  return feed(dsp::design_speakers(*named, *order, named_condition));
}

}  // namespace orchard::nodes
