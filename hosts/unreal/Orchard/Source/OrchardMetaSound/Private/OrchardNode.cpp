#include "OrchardNode.h"

#include "OrchardModule.h"

namespace Metasound {
namespace {

using orchard::unreal::NodeSpec;
using orchard::unreal::PinType;

FString ToFString(const std::string& Text) { return FString(UTF8_TO_TCHAR(Text.c_str())); }
FName ToFName(const std::string& Text) { return FName(*ToFString(Text)); }
FText ToFText(const std::string& Text) { return FText::AsCultureInvariant(ToFString(Text)); }

FVertexInterface DeclarePins(const NodeSpec& Spec) {
  FInputVertexInterface Inputs;
  FOutputVertexInterface Outputs;
  for (const auto& Pin : Spec.pins) {
    const FName Name = ToFName(Pin.name);
    const FDataVertexMetadata About{ToFText(Pin.about), ToFText(Pin.name)};
    if (!Pin.is_input) {
      if (Pin.type == PinType::trigger) Outputs.Add(TOutputDataVertex<FTrigger>(Name, About));
      if (Pin.type == PinType::audio) Outputs.Add(TOutputDataVertex<FAudioBuffer>(Name, About));
      if (Pin.type == PinType::number) Outputs.Add(TOutputDataVertex<float>(Name, About));
    } else if (Pin.type == PinType::trigger) {
      Inputs.Add(TInputDataVertex<FTrigger>(Name, About));
    } else if (Pin.type == PinType::audio) {
      Inputs.Add(TInputDataVertex<FAudioBuffer>(Name, About));
    } else if (Pin.type == PinType::number) {
      Inputs.Add(TInputDataVertex<float>(Name, About, static_cast<float>(Pin.default_number)));
    } else {
      Inputs.Add(TInputDataVertex<FString>(Name, About, ToFString(Pin.default_text)));
    }
  }
  return FVertexInterface(Inputs, Outputs);
}

template <typename DataType>
TDataReadReference<DataType> FindInput(const FBuildOperatorParams& Params, const FName& Name) {
  return Params.InputData.GetOrCreateDefaultDataReadReference<DataType>(Name,
                                                                        Params.OperatorSettings);
}

}  // namespace

FNodeClassMetadata FOrchardOperator::Describe(const NodeSpec& Spec) {
  FNodeClassMetadata Info;
  Info.ClassName = {ToFName("Orchard"), ToFName(Spec.name), ToFName(Spec.variant)};
  Info.MajorVersion = 1;
  Info.MinorVersion = 0;
  Info.DisplayName = ToFText(Spec.title);
  Info.Description = ToFText("Plays a Csound document or an Orchard patch.");
  Info.Author = TEXT("Orchard");
  Info.PromptIfMissing = ToFText("Enable the Orchard plugin.");
  Info.DefaultInterface = DeclarePins(Spec);
  Info.CategoryHierarchy = {ToFText("Orchard")};
  return Info;
}

FOrchardOperator::FOrchardOperator(const NodeSpec& Spec, const FBuildOperatorParams& Params) {
  const FOperatorSettings& Settings = Params.OperatorSettings;
  Player = AddOrchardPlayer(Spec, {Settings.GetSampleRate(), Settings.GetNumFramesPerBlock()});
  for (int32 Index = 0; Index < std::ssize(Spec.pins); ++Index) {
    const PinType Type = Spec.pins[Index].type;
    const FName Name = ToFName(Spec.pins[Index].name);
    const auto Add = [&](auto& Pins, const auto& Ref) { Pins.push_back({Index, Name, Ref}); };
    if (Spec.pins[Index].is_input) {
      if (Type == PinType::trigger) Add(TriggerInputs, FindInput<FTrigger>(Params, Name));
      if (Type == PinType::audio) Add(AudioInputs, FindInput<FAudioBuffer>(Params, Name));
      if (Type == PinType::number) Add(FloatInputs, FindInput<float>(Params, Name));
      if (Type == PinType::text) Add(StringInputs, FindInput<FString>(Params, Name));
    } else {
      if (Type == PinType::trigger) Add(TriggerOutputs, FTriggerWriteRef::CreateNew(Settings));
      if (Type == PinType::audio) Add(AudioOutputs, FAudioBufferWriteRef::CreateNew(Settings));
      if (Type == PinType::number) Add(FloatOutputs, FFloatWriteRef::CreateNew(0.F));
    }
  }
  if (Player) Prepare();
}

void FOrchardOperator::BindInputs(FInputVertexInterfaceData& Data) {
  for (auto& Pin : TriggerInputs) Data.BindReadVertex(Pin.Name, Pin.Ref);
  for (auto& Pin : AudioInputs) Data.BindReadVertex(Pin.Name, Pin.Ref);
  for (auto& Pin : FloatInputs) Data.BindReadVertex(Pin.Name, Pin.Ref);
  for (auto& Pin : StringInputs) Data.BindReadVertex(Pin.Name, Pin.Ref);
}

void FOrchardOperator::BindOutputs(FOutputVertexInterfaceData& Data) {
  for (auto& Pin : TriggerOutputs) Data.BindReadVertex(Pin.Name, Pin.Ref);
  for (auto& Pin : AudioOutputs) Data.BindReadVertex(Pin.Name, Pin.Ref);
  for (auto& Pin : FloatOutputs) Data.BindReadVertex(Pin.Name, Pin.Ref);
}

void FOrchardOperator::Prepare() {
  for (const auto& Pin : StringInputs) {
    const FString& Text = *Pin.Ref;
    Player->set_text(Pin.Index, std::basic_string_view<TCHAR>(*Text, Text.Len()));
  }
  Player->prepare();
}

void FOrchardOperator::Execute() {
  if (!Player) return;
  Prepare();
  // A bind may have moved any buffer since the last block.
  for (const auto& Pin : AudioInputs) Player->set_input(Pin.Index, Pin.Ref->GetData());
  for (auto& Pin : AudioOutputs) Player->set_output(Pin.Index, Pin.Ref->GetData());
  for (const auto& Pin : FloatInputs) Player->set_number(Pin.Index, *Pin.Ref);
  for (const auto& Pin : TriggerInputs) {
    for (int32 At = 0; At < Pin.Ref->NumTriggeredInBlock(); ++At) {
      Player->trigger(Pin.Index, (*Pin.Ref)[At]);
    }
  }

  Player->process();

  for (auto& Pin : FloatOutputs) *Pin.Ref = Player->number(Pin.Index);
  for (auto& Pin : TriggerOutputs) {
    Pin.Ref->AdvanceBlock();
    for (const auto& Cue : Player->fired()) {
      if (Cue.pin == Pin.Index) Pin.Ref->TriggerFrame(Cue.frame);
    }
  }
}

void FOrchardOperator::Reset(const IOperator::FResetParams& /*Params*/) {
  for (auto& Pin : TriggerOutputs) Pin.Ref->Reset();
  for (auto& Pin : AudioOutputs) Pin.Ref->Zero();
  for (auto& Pin : FloatOutputs) *Pin.Ref = 0.F;
  if (!Player) return;
  Player->reset();
  Prepare();
}

template <int Channels>
NodeSpec DescribeOrchardCsound() {
  return orchard::unreal::numbered_node(Channels);
}

using FOrchardCsound2Node = TOrchardNode<DescribeOrchardCsound<2>>;
using FOrchardCsound4Node = TOrchardNode<DescribeOrchardCsound<4>>;
using FOrchardCsound8Node = TOrchardNode<DescribeOrchardCsound<8>>;
METASOUND_REGISTER_NODE(FOrchardCsound2Node)
METASOUND_REGISTER_NODE(FOrchardCsound4Node)
METASOUND_REGISTER_NODE(FOrchardCsound8Node)

}  // namespace Metasound
