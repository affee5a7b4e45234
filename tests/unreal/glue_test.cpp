// The plugin as Unreal would drive it: its module, its control thread, and the shared library.
#include <chrono>

#include "support/rig.hpp"
#include "unreal/stand_in_metasound.h"

namespace orchard::test {
namespace {

namespace fs = std::filesystem;
using Metasound::FAudioBuffer;
using Metasound::FTrigger;

constexpr Metasound::FOperatorSettings settings{48000, 480};

struct GraphNode {
  GraphNode(const std::string& title, const std::string& file = "") {
    const Metasound::FNodeClass& kind = stand_in::nodes.at(title);
    for (const auto& pin : kind.info.DefaultInterface.inputs.vertices) {
      inputs.data[pin.name.key()] = pin.make(settings);
    }
    if (!file.empty()) in<FString>(u"File") = UTF8_TO_TCHAR(file.c_str());
    Metasound::FBuildResults results;
    node = kind.create({settings, inputs}, results);
    node->BindInputs(inputs);
    node->BindOutputs(outputs);
  }

  template <typename T>
  T& in(const FName& name) {
    return *std::any_cast<std::shared_ptr<T>>(inputs.data.at(name.key()));
  }
  template <typename T>
  T& out(const FName& name) {
    return *std::any_cast<std::shared_ptr<T>>(outputs.data.at(name.key()));
  }
  float heard(int frame) { return out<FAudioBuffer>(u"Out Audio 0").GetData()[frame]; }
  int finishes() { return out<FTrigger>(u"On Finished").NumTriggeredInBlock(); }

  void run() {
    node->call_execute();
    in<FTrigger>(u"Play").AdvanceBlock();
    in<FTrigger>(u"Stop").AdvanceBlock();
  }

  /// Plays, and runs until it is heard or has finished.
  void play() {
    in<FTrigger>(u"Play").TriggerFrame(0);
    for (int tries = 0; tries < 30000; ++tries) {
      run();
      if (heard(479) != 0 || finishes() > 0) return;
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
    FAIL() << "nothing came of a Play";
  }

  Metasound::FInputVertexInterfaceData inputs;
  Metasound::FOutputVertexInterfaceData outputs;
  std::unique_ptr<Metasound::IOperator> node;
};

class UnrealGlue : public ::testing::Test {
 protected:
  void start(bool has_library = true) {
    stand_in::project_folder = project.path();
    stand_in::log.clear();
    const fs::path libraries = project.path("Plugins/Orchard/ThirdParty/Linux");
    fs::create_directories(libraries);
    fs::create_directories(project.path("Content/CsoundFiles"));
    if (has_library) fs::create_symlink(ORCHARD_LIBRARY_FILE, libraries / "liborchard.so");
    project.write("Content/CsoundFiles/süß 🎵.csd", csd(R"(ksmps = 16
      nchnls = 8
      0dbfs = 1
      instr 1
        kgain chnget "In Control 7"
        outch 1, inch(1) * kgain, 8, a(kgain)
        chnset kgain * 2, "Out Control 3"
      endin)",
                                                       "i 1 0 z"));
    plugin = stand_in::make_module();
    plugin->StartupModule();
  }
  void stop() { std::exchange(plugin, nullptr)->ShutdownModule(); }
  void TearDown() override {
    if (plugin) stop();
  }

  static void feed(GraphNode& node, float level) {
    std::fill_n(node.in<FAudioBuffer>(u"In Audio 0").GetData(), settings.frames, level);
    node.in<float>(u"In Control 7") = 0.5;
  }

  Folder project;
  std::unique_ptr<IModuleInterface> plugin;
};

TEST_F(UnrealGlue, RegistersThreeNodesThatBindEveryPin) {
  start();
  for (const int channels : {2, 4, 8}) {
    const std::string title = "Csound (" + std::to_string(channels) + ")";
    const auto& pins = stand_in::nodes.at(title).info.DefaultInterface;
    EXPECT_EQ(std::ssize(pins.inputs.vertices), 3 + channels + 8 + 7);
    EXPECT_EQ(std::ssize(pins.outputs.vertices), 1 + channels + 4);
    const GraphNode node(title);
    for (const auto& pin : pins.outputs.vertices) {
      EXPECT_TRUE(node.outputs.data.contains(pin.name.key())) << pin.name.shown;
    }
  }
}

TEST_F(UnrealGlue, CarriesAudioControlsAndTriggers) {
  start();
  GraphNode node("Csound (8)", "süß 🎵");
  feed(node, 0.5);
  node.play();
  node.run();
  EXPECT_EQ(node.heard(0), 0.25);
  EXPECT_EQ(node.out<FAudioBuffer>(u"Out Audio 7").GetData()[100], 0.5);
  EXPECT_EQ(node.out<float>(u"Out Control 3"), 1);

  node.inputs.data["in audio 0"] = std::make_shared<FAudioBuffer>(settings);
  node.node->BindInputs(node.inputs);
  feed(node, -1);
  node.in<FTrigger>(u"Stop").TriggerFrame(101);
  node.run();
  EXPECT_EQ(node.heard(100), -0.5);
  EXPECT_EQ(node.heard(101), 0);
  ASSERT_EQ(node.finishes(), 1);
  EXPECT_EQ(node.out<FTrigger>(u"On Finished")[0], 101);
  node.run();
  EXPECT_EQ(node.finishes(), 0);
}

TEST_F(UnrealGlue, IsSilentAfterAResetUntilTheNextPlay) {
  start();
  GraphNode node("Csound (8)", "süß 🎵");
  feed(node, 0.5);
  node.play();
  node.node->call_reset();
  EXPECT_EQ(node.heard(479), 0);
  node.run();
  EXPECT_EQ(node.heard(479), 0);
  EXPECT_EQ(node.out<float>(u"Out Control 3"), 0);
  EXPECT_EQ(node.finishes(), 0);
  node.play();
  EXPECT_EQ(node.heard(479), 0.25);
}

TEST_F(UnrealGlue, ANodeMayOutliveTheModule) {
  start();
  GraphNode node("Csound (8)", "süß 🎵");
  feed(node, 0.5);
  node.play();
  ASSERT_EQ(node.heard(479), 0.25);
  stop();
  node.run();
  EXPECT_EQ(node.heard(479), 0);
}

TEST_F(UnrealGlue, AMissingLibraryIsLoggedAndAPlayFinishes) {
  start(false);
  GraphNode node("Csound (2)", "süß 🎵");
  node.play();
  EXPECT_EQ(node.finishes(), 1);
  stop();
  EXPECT_TRUE(has(stand_in::log, "Error: Cannot load "));
  EXPECT_TRUE(has(stand_in::log, "Error: cannot play 'süß 🎵'"));
}

TEST_F(UnrealGlue, AnExportedNodeHasTheDocumentsOwnPins) {
  start();
  fs::copy("odd-names.csd", project.path("Content/CsoundFiles"));
  GraphNode node("odd-names");
  EXPECT_EQ(node.in<float>(u"level"), 0.25);
  for (const TCHAR* name : {u"PLAY 2", u"None 2", u"both", u"a\"); int b; /* \\ ?\?/ {0} %s"}) {
    EXPECT_TRUE(node.inputs.data.contains(FName(name).key())) << FName(name).shown;
  }
  node.in<float>(u"Level 2") = 0.125;
  node.in<float>(u"größe 🎵1") = 0.5;
  node.in<float>(u"both") = 3;
  node.in<FString>(u"word") = u"apple";
  node.play();
  EXPECT_EQ(node.heard(479), 0.875);
  EXPECT_EQ(node.out<float>(u"both Out"), 3);
  EXPECT_EQ(node.out<float>(u"letters"), 5);
  stop();
  EXPECT_EQ(stand_in::log.find("no port"), std::string::npos) << stand_in::log;
}

}  // namespace
}  // namespace orchard::test
