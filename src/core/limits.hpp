#pragma once

#include <cstddef>
#include <string>

// Limits on the size of input. docs/limits.md lists them, with those of single devices and servers.
namespace orchard {

inline constexpr std::size_t mebibyte = std::size_t{1} << 20U;

inline constexpr std::size_t max_file_bytes = 256 * mebibyte;
inline constexpr std::size_t max_text_lines = 8000000;
/// The most events in a MIDI file or a file of commands.
inline constexpr std::size_t max_file_events = 2000000;

inline constexpr std::size_t max_sections = 4096;
inline constexpr std::size_t max_includes = 10000;
inline constexpr std::size_t max_include_depth = 100;
/// The sizes of an orchestra and a score are taken after includes, macros and loops are expanded.
inline constexpr std::size_t max_orchestra_bytes = 16 * mebibyte;
inline constexpr std::size_t max_score_bytes = 128 * mebibyte;
inline constexpr std::size_t max_panel_bytes = 16 * mebibyte;
inline constexpr std::size_t max_panel_controls = 16384;
inline constexpr int min_sample_rate = 1000;
inline constexpr int max_sample_rate = 1536000;

inline constexpr std::size_t max_json_bytes = 32 * mebibyte;
inline constexpr std::size_t max_json_depth = 100;
inline constexpr std::size_t max_json_values = 4000000;
inline constexpr std::size_t max_name_bytes = 256;
inline constexpr std::size_t max_batch_commands = 250000;

/// A patch's totals include every inner patch and every voice of a pool.
inline constexpr std::size_t max_nodes = 100000;
inline constexpr std::size_t max_wires = 1000000;
inline constexpr std::size_t max_documents = 2048;
inline constexpr std::size_t max_inner_patch_bytes = 128 * mebibyte;
inline constexpr std::size_t max_patch_depth = 32;
inline constexpr int max_cues = 1000;
inline constexpr int max_voices = 1024;
inline constexpr int default_voices = 16;

/// Says why `rate` is not allowed, or returns an empty string if it is. [control]
inline std::string sample_rate_fault(double rate) {
  if (rate >= min_sample_rate && rate <= max_sample_rate) return {};
  return "the sample rate must be from " + std::to_string(min_sample_rate) + " to " +
         std::to_string(max_sample_rate) + " Hz";
}

/// Formats a size for a message, such as "16 MiB". [control]
inline std::string in_mebibytes(std::size_t bytes) {
  return std::to_string(bytes / mebibyte) + " MiB";
}

}  // namespace orchard
