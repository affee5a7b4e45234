// Runs a VST3 plugin in JUCE, at 48 kHz, on raw interleaved floats, and prints what it sees as
// JSON.
//
//   orchard_juce_host PLUGIN FRAMES INPUT OUTPUT [NAME=TEXT | FRAME:HEX]...
//
// The values are set in one instance, and reach the one that plays only through its saved state.
#include <juce_audio_processors/juce_audio_processors.h>

#include <iostream>

namespace {

using namespace juce;

constexpr int block_frames = 100;

std::unique_ptr<AudioPluginInstance> open(VST3PluginFormat& format, const String& path) {
  OwnedArray<PluginDescription> found;
  format.findAllTypesForFile(found, path);
  if (found.isEmpty()) return nullptr;
  return format.createInstanceFromDescription(*found[0], 48000, block_frames);
}

var describe(AudioPluginInstance& plugin, const var& midi) {
  DynamicObject::Ptr report = new DynamicObject;
  DynamicObject::Ptr parameters = new DynamicObject;
  for (AudioProcessorParameter* parameter : plugin.getParameters()) {
    if (parameter->getName(100).startsWith("MIDI CC")) continue;
    parameters->setProperty(
        parameter->getName(100),
        (parameter->getCurrentValueAsText() + " " + parameter->getLabel()).trim());
  }
  report->setProperty("name", plugin.getName());
  report->setProperty("instrument", plugin.getPluginDescription().isInstrument);
  report->setProperty("latency", plugin.getLatencySamples());
  report->setProperty("tail", jmin(plugin.getTailLengthSeconds(), 1e9));
  report->setProperty("parameters", parameters.get());
  report->setProperty("midi", midi);
  return report.get();
}

/// Returns the MIDI that came out.
var play(AudioPluginInstance& plugin, const StringArray& words, const MidiBuffer& notes) {
  const int inputs = plugin.getTotalNumInputChannels();
  const int outputs = plugin.getTotalNumOutputChannels();
  FileInputStream in{File(words[3])};
  FileOutputStream out{File(words[4])};
  AudioBuffer<float> audio(jmax(inputs, outputs), block_frames);
  Array<var> sent;
  for (int start = 0; start < words[2].getIntValue(); start += block_frames) {
    for (int i = 0; i < block_frames * inputs; ++i)
      audio.setSample(i % inputs, i / inputs, in.readFloat());
    MidiBuffer midi;
    midi.addEvents(notes, start, block_frames, -start);
    plugin.processBlock(audio, midi);
    for (int i = 0; i < block_frames * outputs; ++i)
      out.writeFloat(audio.getSample(i % outputs, i / outputs));
    for (const auto message : midi) {
      sent.add(String(start + message.samplePosition) + ":" +
               String::toHexString(message.data, message.numBytes, 0));
    }
  }
  return sent;
}

}  // namespace

int main(int argc, char** argv) {
  const ScopedJuceInitialiser_GUI juce;
  const StringArray words(argv, argc);
  VST3PluginFormat format;
  const auto first = open(format, words[1]);
  const auto second = open(format, words[1]);
  if (!first || !second) return 1;

  MidiBuffer notes;
  for (int i = 5; i < argc; ++i) {
    if (!words[i].contains("=")) {
      MemoryBlock bytes;
      bytes.loadFromHexString(words[i].fromFirstOccurrenceOf(":", false, false));
      notes.addEvent(bytes.getData(), static_cast<int>(bytes.getSize()), words[i].getIntValue());
    }
    for (AudioProcessorParameter* parameter : first->getParameters()) {
      if (!words[i].startsWith(parameter->getName(100) + "=")) continue;
      parameter->setValue(
          parameter->getValueForText(words[i].fromFirstOccurrenceOf("=", false, false)));
    }
  }
  MemoryBlock state;
  first->getStateInformation(state);
  second->setStateInformation(state.getData(), static_cast<int>(state.getSize()));
  second->prepareToPlay(48000, block_frames);
  const var sent = play(*second, words, notes);
  std::cout << JSON::toString(describe(*second, sent)) << '\n';
  second->releaseResources();
  return 0;
}
