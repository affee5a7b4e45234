// As much of the MetaSound node API as the plugin calls. Each version has only its own way to make
// and register a node.
#pragma once

#include <any>
#include <map>
#include <stdexcept>

#include "unreal/stand_in_core.h"

namespace Metasound {

using FVertexName = FName;

struct FOperatorSettings {
  float GetSampleRate() const { return rate; }
  int32 GetNumFramesPerBlock() const { return frames; }
  float rate;
  int32 frames;
};

class FAudioBuffer {
 public:
  explicit FAudioBuffer(const FOperatorSettings& settings) : samples_(settings.frames) {}
  float* GetData() { return samples_.data(); }
  const float* GetData() const { return samples_.data(); }
  void Zero() { std::fill(samples_.begin(), samples_.end(), 0.F); }

 private:
  std::vector<float> samples_;
};

class FTrigger {
 public:
  explicit FTrigger(const FOperatorSettings&) {}
  void TriggerFrame(int32 frame) { frames_.push_back(frame); }
  void AdvanceBlock() { frames_.clear(); }
  void Reset() { frames_.clear(); }
  int32 NumTriggeredInBlock() const { return static_cast<int32>(frames_.size()); }
  int32 operator[](int32 index) const { return frames_.at(index); }

 private:
  std::vector<int32> frames_;
};

template <typename T>
struct TDataReadReference {
  const T& operator*() const { return *data; }
  const T* operator->() const { return data.get(); }
  std::shared_ptr<T> data;
};

template <typename T>
struct TDataWriteReference {
  template <typename Argument>
  static TDataWriteReference CreateNew(const Argument& argument) {
    return {std::make_shared<T>(argument)};
  }
  T& operator*() { return *data; }
  T* operator->() { return data.get(); }
  std::shared_ptr<T> data;
};
using FTriggerWriteRef = TDataWriteReference<FTrigger>;
using FAudioBufferWriteRef = TDataWriteReference<FAudioBuffer>;
using FFloatWriteRef = TDataWriteReference<float>;

struct FDataVertexMetadata {
  FText Description;
  FText DisplayName;
};

struct FDataVertex {
  FName name;
  std::function<std::any(const FOperatorSettings&)> make;  ///< a shared_ptr to its default
};

template <typename T>
struct TInputDataVertex : FDataVertex {
  TInputDataVertex(const FName& vertex, const FDataVertexMetadata&)
      : FDataVertex{vertex, [](const FOperatorSettings& s) { return std::make_shared<T>(s); }} {}
  TInputDataVertex(const FName& vertex, const FDataVertexMetadata&, const T& value)
      : FDataVertex{vertex, [=](const FOperatorSettings&) { return std::make_shared<T>(value); }} {}
};

template <typename T>
struct TOutputDataVertex : FDataVertex {
  TOutputDataVertex(const FName& vertex, const FDataVertexMetadata&) : FDataVertex{vertex, {}} {}
};

template <template <typename> class Vertex>
struct TVertexList {
  template <typename T>
  void Add(const Vertex<T>& vertex) {
    for (const FDataVertex& other : vertices) {
      if (other.name.key() == vertex.name.key()) throw std::logic_error("two pins of one name");
    }
    if (vertex.name.key() == "none") throw std::logic_error("a pin with no name");
    vertices.push_back(vertex);
  }
  std::vector<FDataVertex> vertices;
};
using FInputVertexInterface = TVertexList<TInputDataVertex>;
using FOutputVertexInterface = TVertexList<TOutputDataVertex>;

struct FVertexInterface {
  FVertexInterface() = default;
  FVertexInterface(const FInputVertexInterface& in, const FOutputVertexInterface& out)
      : inputs(in), outputs(out) {}
  FInputVertexInterface inputs;
  FOutputVertexInterface outputs;
};

struct FInputVertexInterfaceData {
  template <typename T>
  TDataReadReference<T> GetOrCreateDefaultDataReadReference(const FVertexName& name,
                                                            const FOperatorSettings&) const {
    return {std::any_cast<std::shared_ptr<T>>(data.at(name.key()))};
  }
  /// The graph's data wins, so a bind can move the operator's reference.
  template <typename T>
  void BindReadVertex(const FVertexName& name, TDataReadReference<T>& reference) {
    reference.data = std::any_cast<std::shared_ptr<T>>(data.at(name.key()));
  }
  std::map<std::string, std::any> data;
};

struct FOutputVertexInterfaceData {
  template <typename T>
  void BindReadVertex(const FVertexName& name, TDataWriteReference<T>& reference) {
    data[name.key()] = reference.data;
  }
  std::map<std::string, std::any> data;
};

struct FBuildOperatorParams {
  const FOperatorSettings& OperatorSettings;
  const FInputVertexInterfaceData& InputData;
};
struct FBuildResults {};

class IOperator {
 public:
  struct FResetParams {};
  virtual ~IOperator() = default;
  virtual void BindInputs(FInputVertexInterfaceData&) = 0;
  virtual void BindOutputs(FOutputVertexInterfaceData&) = 0;
  virtual void call_execute() = 0;
  virtual void call_reset() = 0;
};

template <typename Derived>
class TExecutableOperator : public IOperator {
  void call_execute() override { static_cast<Derived*>(this)->Execute(); }
  void call_reset() override { static_cast<Derived*>(this)->Reset(FResetParams()); }
};

struct FNodeClassName {
  FName Namespace, Name, Variant;
};

struct FNodeClassMetadata {
  FNodeClassName ClassName;
  int32 MajorVersion = -1;
  int32 MinorVersion = -1;
  FText DisplayName;
  FText Description;
  FString Author;
  FText PromptIfMissing;
  FVertexInterface DefaultInterface;
  std::vector<FText> CategoryHierarchy;
};

struct FNodeInitData {
  FName InstanceName;
  int InstanceID = 0;
};

template <typename Operator>
struct TFacadeOperatorClass {};

struct FNodeClass {
  const FNodeClassMetadata& info;
  TUniquePtr<IOperator> (*create)(const FBuildOperatorParams&, FBuildResults&);
};

#if UE_VERSION_OLDER_THAN(5, 6, 0)
struct FNodeFacade : FNodeClass {
  template <typename Operator>
  FNodeFacade(const FName&, int, TFacadeOperatorClass<Operator>)
      : FNodeClass{Operator::GetNodeInfo(), &Operator::CreateOperator} {}
};
#else
template <typename Operator>
struct TNodeFacade : FNodeClass {
  explicit TNodeFacade(const FNodeInitData&)
      : FNodeClass{Operator::GetNodeInfo(), &Operator::CreateOperator} {}
};
#endif

}  // namespace Metasound

namespace stand_in {

/// By the name that the editor shows.
inline std::map<std::string, Metasound::FNodeClass> nodes;

inline std::vector<Metasound::FNodeClass (*)()>& pending_nodes() {
  static std::vector<Metasound::FNodeClass (*)()> pending;
  return pending;
}

inline void register_nodes() {
  for (const auto make : pending_nodes()) nodes.emplace(make().info.DisplayName.shown, make());
}

template <typename Node>
bool add_pending() {
  pending_nodes().push_back([]() -> Metasound::FNodeClass { return Node({}); });
  return true;
}

}  // namespace stand_in

#define METASOUND_REGISTER_NODE(Node) const bool bRegistered##Node = stand_in::add_pending<Node>();

#if UE_VERSION_OLDER_THAN(5, 7, 0)
struct FMetasoundFrontendRegistryContainer {
  static FMetasoundFrontendRegistryContainer* Get() {
    static FMetasoundFrontendRegistryContainer container;
    return &container;
  }
  void RegisterPendingNodes() { stand_in::register_nodes(); }
};
#else
#define METASOUND_IMPLEMENT_MODULE_REGISTRATION_LIST \
  static void RegisterModuleItems() { stand_in::register_nodes(); }
#define METASOUND_REGISTER_ITEMS_IN_MODULE RegisterModuleItems();
#define METASOUND_UNREGISTER_ITEMS_IN_MODULE stand_in::nodes.clear();
#endif
