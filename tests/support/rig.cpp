#include "support/rig.hpp"

#include <fstream>
#include <random>

namespace orchard::test {
namespace {

std::string with_quotes(std::string text) {
  std::ranges::replace(text, '\'', '"');
  return text;
}

}  // namespace

std::string patch_text(const std::string& nodes, const std::string& connections,
                       const std::string& more) {
  return with_quotes("{'orchard': 1, 'channels': {'in': 1, 'out': 1},\n'nodes': {" + nodes +
                     "},\n'connections': [" + connections + "],\n" + more + "}");
}

::testing::AssertionResult has(const std::string& text, const std::string& part) {
  if (text.find(part) != std::string::npos) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << "no '" << part << "' in:\n" << text;
}

std::string csd(const std::string& orchestra, const std::string& score,
                const std::string& options) {
  return "<CsoundSynthesizer><CsOptions>" + options + "</CsOptions>\n<CsInstruments>sr = 48000\n" +
         orchestra + "\n</CsInstruments>\n<CsScore>\n" + score +
         "\n</CsScore>\n</CsoundSynthesizer>\n";
}

Signal noise(int frames, unsigned seed) {
  std::mt19937 random(seed);
  Signal signal(frames);
  for (float& sample : signal) sample = static_cast<float>(random() % 65536) / 65536 - 0.5F;
  return signal;
}

int first_sound(const Signal& signal, int from) {
  const auto found =
      std::find_if(signal.begin() + from, signal.end(), [](float x) { return x != 0; });
  return found == signal.end() ? -1 : static_cast<int>(found - signal.begin());
}

std::string Folder::path(const std::string& name) const {
  return (folder_->path() / name).string();
}

std::string Folder::write(const std::string& name, const std::string& bytes) const {
  std::filesystem::create_directories(std::filesystem::path(path(name)).parent_path());
  std::ofstream(path(name), std::ios::binary) << bytes;
  return path(name);
}

Rig::Rig(const Settings& settings) : engine(must(Engine::create(settings))) {
  add_test_devices(*engine);
}

Rig::Rig(const std::string& document, const Settings& settings) : Rig(settings) {
  must(load(document));
}

Result<void> Rig::load(const std::string& document, const Values& values) {
  return engine->load(folder.write("sound.csd", document), values);
}

Result<void> Rig::load_patch(const std::string& nodes, const std::string& connections,
                             const std::string& more) {
  return engine->load(folder.write("patch.orchard", patch_text(nodes, connections, more)));
}

Result<void> Rig::apply(const std::string& command, Frame frame) {
  return engine->apply(with_quotes(command), frame);
}

void Rig::trigger(Frame frame, const std::string& address) {
  must(engine->send(Event::trigger(frame, port(address))));
}

void Rig::set(Frame frame, const std::string& address, double value, Frame ramp_frames) {
  must(engine->send(Event::set(frame, port(address), value, ramp_frames)));
}

void Rig::midi(Frame frame, const std::vector<std::uint8_t>& bytes) {
  must(engine->send(Event::midi(frame, port("midi"), bytes)));
}

void Rig::score(Frame frame, const std::string& lines) {
  must(engine->send(Event::score(frame, port("score"), lines)));
}

Audio Rig::run(int frames) {
  // Filled with something audible, so that a frame left unwritten shows.
  Audio output(std::max(1, engine->info().output_channels), Signal(frames, 9.F));
  for (Signal& channel : input) {
    channel.resize(std::max<std::size_t>(channel.size(), engine->now() + frames));
  }
  for (int done = 0; done < frames;) {
    const int count = std::min(next_block(), frames - done);
    std::vector<const float*> inputs;
    std::vector<float*> outputs;
    for (const Signal& channel : input) inputs.push_back(channel.data() + engine->now());
    for (Signal& channel : output) outputs.push_back(channel.data() + done);
    engine->process(inputs, outputs, count);
    for (const Event& event : engine->sent()) {
      sent.push_back({event.frame, event.port, std::string(event.data)});
    }
    if (pumps) pump();
    done += count;
  }
  return output;
}

void Rig::pump() {
  for (Message& message : engine->pump()) messages.push_back(std::move(message));
}

std::vector<Frame> Rig::frames_sent(const std::string& address) {
  const PortId id = port(address);
  std::vector<Frame> frames;
  for (const Sent& event : sent) {
    if (event.port == id) frames.push_back(event.frame);
  }
  return frames;
}

std::string Rig::log(Level level) const {
  std::string text;
  for (const Message& message : messages) {
    if (message.level == level) text += to_string(message.what) + '\n';
  }
  return text;
}

void Rig::use_random_blocks(unsigned seed) {
  next_block = [random = std::mt19937(seed)]() mutable { return static_cast<int>(random() % 301); };
}

}  // namespace orchard::test
