#include "cli/arguments.hpp"

#include <CLI/CLI.hpp>
#include <iostream>

#include "cli/commands.hpp"
#include "cli/help.hpp"
#include "core/limits.hpp"
#include "core/strings.hpp"

namespace orchard::cli {
namespace {

void limit_to(CLI::Option* option, const char* unit, double min, double max) {
  const auto check = [=](const std::string& text) -> std::string {
    const auto number = parse_number(text);
    if (number && *number >= min && *number <= max) return {};
    return "needs a number from " + std::to_string(std::llround(min)) + " to " +
           std::to_string(std::llround(max)) + ", not '" + text + "'";
  };
  option->type_name(unit)->check(CLI::Validator(check, ""));
}

/// `choices` are separated by bars, as the help shows them.
CLI::Option* limit_to(CLI::Option* option, const std::string& choices) {
  const auto check = [choices](const std::string& text) -> std::string {
    const auto all = split(choices, '|');
    if (std::ranges::find(all, text) != all.end()) return {};
    return "needs one of " + choices + ", not '" + text + "'";
  };
  return option->type_name(choices)->check(CLI::Validator(check, ""));
}

CLI::Option* add_input(CLI::App& command, Options& options) {
  const auto set = [&options](const std::vector<std::string>& pairs) {
    for (const std::string& pair : pairs) {
      const std::size_t equals = pair.find('=');
      if (equals == std::string::npos || equals == 0) {
        throw CLI::ValidationError("--set", "needs PORT=VALUE, not '" + pair + "'");
      }
      options.values[std::string(trim(pair.substr(0, equals)))] = pair.substr(equals + 1);
    }
  };
  auto* input = command.add_option("INPUT", options.input,
                                   "A .orchard patch, a .csd, or an .orc with its .sco beside it");
  command
      .add_option_function<std::vector<std::string>>("--set", set,
                                                     "Set a control or a string before the start")
      ->type_name("PORT=VALUE")
      ->allow_extra_args(false);
  limit_to(command.add_option("--rate", options.sample_rate, "Sample rate"), "HZ", min_sample_rate,
           max_sample_rate);
  command.add_flag("--allow-system", options.allow_system,
                   "Let the document run commands, load native code and open sockets");
  command.add_flag("--fast", options.fast, "Swap in faster versions of Csound's costliest opcodes");
  return input->type_name("FILE");
}

void add_playback_options(CLI::App& command, Options& options) {
  const std::map<std::string, SampleFormat> formats{{"16", SampleFormat::int16},
                                                    {"24", SampleFormat::int24},
                                                    {"32", SampleFormat::int32},
                                                    {"float", SampleFormat::float32}};
  command.add_option("-i,--input", options.sound_input, "Sound file for the audio input")
      ->type_name("FILE");
  command.add_option("--events", options.events, "Timed commands, as JSON Lines")
      ->type_name("FILE");
  command.add_option("--midi", options.midi_file, "MIDI file to play")->type_name("FILE");
  limit_to(command.add_option("--seconds", options.seconds, "Stop after this long at most"), "S", 0,
           1e9);
  limit_to(command.add_option("--tail", options.tail_seconds,
                              "Go on for this long after the score or the input"),
           "S", 0, 1e9);
  limit_to(command.add_option("--block", options.block_frames, "Frames in a block; 256 by default"),
           "N", 1, 65536);
  limit_to(command.add_option_function<std::string>(
               "--bits",
               [&options, formats](const std::string& name) { options.samples = formats.at(name); },
               "Samples in the file; by default float in WAV, 24 in FLAC and AIFF"),
           "16|24|32|float");
  limit_to(command.add_option("--threads", options.threads,
                              "Threads that compute; the sound is the same"),
           "N", 1, 64);
  command.add_flag("-v,--verbose", options.verbose, "Show everything that Csound says");
}

void add_time_limit(CLI::App& command, Options& options) {
  limit_to(command.add_option(
               "--time-limit", options.time_limit_seconds,
               "Give up if loading a document or one control period takes this much processor "
               "time; 20 by default"),
           "S", 1, 86400);
}

void add_check(CLI::App& command, Options& options) {
  command.add_flag("--json", options.json, "Print JSON");
  limit_to(command.add_option("--seconds", options.seconds, "Play this much of it; 10 by default"),
           "S", 1, 86400);
  limit_to(command.add_option("--block", options.block_frames, "Frames in a block; 256 by default"),
           "N", 1, 65536);
  limit_to(command.add_option("--time-limit", options.time_limit_seconds,
                              "Give up if loading or one block takes this long; 10 by default"),
           "S", 1, 86400);
}

void add_port(CLI::App& command, const char* name, std::optional<int>& port, const char* about) {
  limit_to(command.add_option(name, port, about), "PORT", 0, 65535);
}

void add_midi_devices(CLI::App& command, Options& options) {
  command.add_option("--midi-in", options.midi_source, "Listen to this MIDI port")
      ->type_name("PORT");
  command.add_option("--midi-out", options.midi_destination, "Send to this MIDI port")
      ->type_name("PORT");
}

Result<void> show_devices(const Options& /*options*/) {
  list_devices();
  return {};
}

void add_play(CLI::App& command, Options& options) {
  command.add_flag("--list-devices")->description("List audio devices and MIDI ports");
  command.add_option("--audio", options.audio_device, "Part of a device's name, or 'none'")
      ->type_name("DEVICE");
  add_midi_devices(command, options);
  command.add_option("--record", options.output, "Also write the sound to this file")
      ->type_name("FILE");
  command.add_flag("--watch", options.watch, "Reload when a file is saved");
  add_port(command, "--osc", options.osc_port, "Take OSC on this UDP port");
  add_port(command, "--udp", options.udp_port, "Take Csound's own UDP protocol on this port");
  command
      .add_option("--listen", options.listen,
                  "The address for --osc and --udp; loopback by default")
      ->type_name("ADDRESS");
}

void add_studio(CLI::App& command, Options& options) {
  add_port(command, "--port", options.port, "Serve the page on this port");
  command.add_flag("--no-browser", options.no_browser, "Only print the page's address");
  command
      .add_option("--audio", options.audio_device, "Part of a device's name, 'browser' or 'none'")
      ->type_name("DEVICE");
  add_midi_devices(command, options);
  command.add_option("--lan", options.lan, "Also serve HTTPS on this address, for a headset")
      ->type_name("ADDRESS");
}

Result<void> export_as(const Options& options) {
  if (options.format == "unreal") return export_node(options);
  return options.format == "csd" ? export_csd(options) : export_plugin(options);
}

void add_export(CLI::App& command, Options& options) {
  command.remove_option(command.get_option("--rate"));
  limit_to(command.add_option("--format", options.format, "What to write"),
           "ladspa|lv2|vst3|clap|unreal|csd")
      ->required();
  auto* folder = command.add_option("-o,--output", options.export_folder, "The folder to write in")
                     ->type_name("DIR");
  command.add_flag("--install", options.installs, "Write it in your own plugin folder")
      ->excludes(folder);
  command.add_flag("--bundle-csound", options.bundles_csound,
                   "Put Csound and the other libraries that it needs beside it");
  command.add_option("--include", options.extra_files, "Carry this file or folder too")
      ->type_name("PATH")
      ->allow_extra_args(false);
  command.callback([&options, &command] {
    for (const char* flag : {"--install", "--bundle-csound", "--include", "--set"}) {
      if (is_one_of(options.format, {"unreal", "csd"}) && command.count(flag) > 0)
        throw CLI::ValidationError(flag, "is for plugins, not for --format " + options.format);
    }
    if (options.format == "csd" && options.fast)
      throw CLI::ValidationError("--fast", "needs Orchard, and a plain .csd runs without it");
    if (options.export_folder.empty() && !options.installs)
      throw CLI::RequiredError("-o DIR or --install");
  });
}

/// Adds every subcommand. Parsing then fills in `invocation`.
void define_commands(CLI::App& app, Invocation& invocation) {
  Options& options = invocation.options;
  app.set_version_flag("--version", "orchard " ORCHARD_VERSION, "Print the version");
  app.set_help_flag("-h,--help", "Print this help");
  app.require_subcommand(0, 1);
  const auto add = [&](const char* name, const char* about, Subcommand action) -> CLI::App& {
    return *app.add_subcommand(name, about)->preparse_callback([&invocation, action](std::size_t) {
      invocation.action = action;
    });
  };

  CLI::App& render_command = add("render", "Compute a sound and write it to a file", render);
  add_input(render_command, options)->required();
  render_command.add_option("-o,--output", options.output, "A .wav, .flac, .aiff or .ogg")
      ->type_name("FILE")
      ->required();
  render_command.add_option("--plot", options.plot, "Also draw its waveform and spectrogram")
      ->type_name("FILE.png");
  add_playback_options(render_command, options);
  add_time_limit(render_command, options);

  CLI::App& play_command = add("play", "Play a sound in real time", play);
  add_input(play_command, options);
  add_play(play_command, options);
  add_playback_options(play_command, options);
  play_command.callback([&invocation, &play_command] {
    if (play_command.count("--list-devices") > 0) {
      invocation.action = show_devices;
    } else if (invocation.options.input.empty()) {
      throw CLI::RequiredError("INPUT");
    }
  });

  CLI::App& studio_command = add("studio", "Edit a patch in the browser while it plays", studio);
  add_input(studio_command, options)->description("A patch, a document or a project's folder");
  add_studio(studio_command, options);

  CLI::App& export_command =
      add("export", "Make a plugin, a MetaSound node or a plain .csd", export_as);
  add_input(export_command, options)->required();
  add_export(export_command, options);
  add_time_limit(export_command, options);

  CLI::App& inspect_command = add("inspect", "Show a sound's format and ports", inspect);
  add_input(inspect_command, options)->required();
  inspect_command.remove_option(inspect_command.get_option("--fast"));
  inspect_command.add_flag("--json", options.json, "Print JSON");
  add_time_limit(inspect_command, options);

  CLI::App& check_command = add("check", "Tell if a sound is fit for real time", check);
  add_input(check_command, options)->required();
  add_check(check_command, options);

  CLI::App& opcodes_command = add("opcodes", "List or search Csound's opcodes", list_opcodes);
  opcodes_command.add_option("NAME", options.search, "An opcode's name, or part of one");
  opcodes_command.add_flag("--json", options.json, "Print JSON");
}

CommandHelp help_for(const CLI::App& command) {
  CommandHelp help{command.get_name(), command.get_description(), {}};
  for (const CLI::Option* option : command.get_options()) {
    if (option->get_group().empty()) continue;
    OptionHelp& listed = help.options.emplace_back();
    for (const std::string& name : option->get_snames()) listed.flags.push_back("-" + name);
    for (const std::string& name : option->get_lnames()) listed.flags.push_back("--" + name);
    if (option->get_positional()) listed.operand = option->get_name(true);
    if (option->get_items_expected_max() > 0) listed.value = option->get_type_name();
    listed.about = option->get_description();
    listed.is_required = option->get_required();
  }
  return help;
}

/// Adds the hidden flag with which the build makes the man page and the completions.
void add_generate(CLI::App& app) {
  const auto print = [&app](const std::string& kind) {
    ProgramHelp help{ORCHARD_VERSION, help_for(app), {}};
    for (const CLI::App* command : app.get_subcommands({}))
      help.commands.push_back(help_for(*command));
    std::cout << (kind == "man"    ? man_page(help)
                  : kind == "bash" ? bash_completion(help)
                  : kind == "zsh"  ? zsh_completion(help)
                                   : fish_completion(help));
    throw CLI::Success();
  };
  limit_to(app.add_option_function<std::string>("--generate", print), "man|bash|zsh|fish")
      ->group("");
}

}  // namespace

tl::expected<Invocation, ExitStatus> read_arguments(int argc, char** argv) {
  Invocation invocation;
  CLI::App app("Orchard runs Csound documents and patches, live or to a file.", "orchard");
  define_commands(app, invocation);
  add_generate(app);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return tl::unexpected(app.exit(error) == 0 ? done : wrong_usage);
  }
  if (invocation.action != nullptr) return invocation;
  std::cerr << app.help();
  return tl::unexpected(wrong_usage);
}

}  // namespace orchard::cli
