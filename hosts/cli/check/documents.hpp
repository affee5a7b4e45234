#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string_view>

#include "orchard/settings.hpp"

namespace orchard::cli {

/// Facts about Csound documents that `orchard check` needs and that their ports do not show. Each
/// document is compiled once, and none is run.
class Documents {
 public:
  explicit Documents(Settings settings) : settings_(std::move(settings)) {}

  /// The channel, from 1, on which a MIDI input of a document or patch expects notes, if it does.
  std::optional<int> note_channel(std::filesystem::path file, std::string_view port);

  /// A document's control period, or 0 for any other file.
  int period_frames(const std::filesystem::path& file);

 private:
  struct Facts {
    int period_frames = 0;
    std::optional<int> note_channel = {};
  };

  const Facts& facts_of(const std::filesystem::path& file);

  Settings settings_;
  std::map<std::filesystem::path, Facts> known_;
};

}  // namespace orchard::cli
