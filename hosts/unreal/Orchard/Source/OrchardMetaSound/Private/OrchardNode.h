#pragma once

#include <memory>
#include <vector>

#include "CoreMinimal.h"
#include "Logic/player.hpp"
#include "MetasoundAudioBuffer.h"
#include "MetasoundExecutableOperator.h"
#include "MetasoundFacade.h"
#include "MetasoundNodeRegistrationMacro.h"
#include "MetasoundPrimitives.h"
#include "MetasoundTrigger.h"
#include "MetasoundVertex.h"
#include "Misc/EngineVersionComparison.h"

namespace Metasound {

/// Carries pins to and from a Player.
class FOrchardOperator : public TExecutableOperator<FOrchardOperator> {
 public:
  FOrchardOperator(const orchard::unreal::NodeSpec& Spec, const FBuildOperatorParams& Params);

  static FNodeClassMetadata Describe(const orchard::unreal::NodeSpec& Spec);

  void BindInputs(FInputVertexInterfaceData& Data) override;
  void BindOutputs(FOutputVertexInterfaceData& Data) override;
  void Execute();
  void Reset(const IOperator::FResetParams& Params);

 private:
  template <typename RefType>
  struct TPin {
    int32 Index;
    FVertexName Name;
    RefType Ref;
  };

  void Prepare();

  std::shared_ptr<orchard::unreal::Player> Player;
  std::vector<TPin<TDataReadReference<FTrigger>>> TriggerInputs;
  std::vector<TPin<TDataReadReference<FAudioBuffer>>> AudioInputs;
  std::vector<TPin<TDataReadReference<float>>> FloatInputs;
  std::vector<TPin<TDataReadReference<FString>>> StringInputs;
  std::vector<TPin<TDataWriteReference<FTrigger>>> TriggerOutputs;
  std::vector<TPin<TDataWriteReference<FAudioBuffer>>> AudioOutputs;
  std::vector<TPin<TDataWriteReference<float>>> FloatOutputs;
};

/// Gives one kind of node the static functions that Unreal asks for.
template <orchard::unreal::NodeSpec (*MakeSpec)()>
class TOrchardOperator : public FOrchardOperator {
 public:
  explicit TOrchardOperator(const FBuildOperatorParams& Params)
      : FOrchardOperator(GetSpec(), Params) {}

  static const FNodeClassMetadata& GetNodeInfo() {
    static const FNodeClassMetadata Info = Describe(GetSpec());
    return Info;
  }

  static TUniquePtr<IOperator> CreateOperator(const FBuildOperatorParams& Params, FBuildResults&) {
    return MakeUnique<TOrchardOperator>(Params);
  }

 private:
  static const orchard::unreal::NodeSpec& GetSpec() {
    static const orchard::unreal::NodeSpec Made = MakeSpec();
    return Made;
  }
};

#if UE_VERSION_OLDER_THAN(5, 6, 0)
template <orchard::unreal::NodeSpec (*MakeSpec)()>
class TOrchardNode : public FNodeFacade {
 public:
  TOrchardNode(const FNodeInitData& InitData)
      : FNodeFacade(InitData.InstanceName, InitData.InstanceID,
                    TFacadeOperatorClass<TOrchardOperator<MakeSpec>>()) {}
};
#else
template <orchard::unreal::NodeSpec (*MakeSpec)()>
using TOrchardNode = TNodeFacade<TOrchardOperator<MakeSpec>>;
#endif

}  // namespace Metasound
