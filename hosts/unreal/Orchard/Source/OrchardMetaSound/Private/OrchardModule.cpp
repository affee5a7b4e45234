#include "OrchardModule.h"

#include "CoreMinimal.h"
#include "HAL/FileManager.h"
#include "HAL/PlatformProcess.h"
#include "HAL/Thread.h"
#include "Interfaces/IPluginManager.h"
#include "Misc/EngineVersionComparison.h"
#include "Misc/Paths.h"
#include "Modules/ModuleManager.h"
#include "OrchardSettings.h"

#if UE_VERSION_OLDER_THAN(5, 7, 0)
#include "MetasoundFrontendRegistries.h"
#else
#include "MetasoundFrontendModuleRegistrationMacros.h"
METASOUND_IMPLEMENT_MODULE_REGISTRATION_LIST
#endif

DEFINE_LOG_CATEGORY_STATIC(LogOrchard, Log, All);

namespace {

using orchard::unreal::Severity;

// Csound compiles on this thread, and some platforms' default stack is small.
constexpr uint32 ControlStackBytes = 8 * 1024 * 1024;

// Graphs are built on other threads, perhaps while the module shuts down.
std::mutex ServiceMutex;
std::unique_ptr<orchard::unreal::Service> TheService;

FString OnDisk(const FString& Path) {
  return IFileManager::Get().ConvertToAbsolutePathForExternalAppForRead(*Path);
}

void WriteLog(Severity Level, const std::string& Line) {
  const FString Text(UTF8_TO_TCHAR(Line.c_str()));
  if (Level == Severity::error) {
    UE_LOG(LogOrchard, Error, TEXT("%s"), *Text);
  } else if (Level == Severity::warning) {
    UE_LOG(LogOrchard, Warning, TEXT("%s"), *Text);
  } else {
    UE_LOG(LogOrchard, Log, TEXT("%s"), *Text);
  }
}

// The library is never unloaded, since a node may outlive the module.
orchard::unreal::Api LoadOrchard() {
  const FString Folder =
      OnDisk(FPaths::Combine(IPluginManager::Get().FindPlugin(TEXT("Orchard"))->GetBaseDir(),
                             TEXT("ThirdParty"), UTF8_TO_TCHAR(ORCHARD_PLATFORM_FOLDER)));
  const FString Path = FPaths::Combine(Folder, UTF8_TO_TCHAR(ORCHARD_LIBRARY_NAME));
  FPlatformProcess::PushDllDirectory(*Folder);
  void* const Library = FPlatformProcess::GetDllHandle(*Path);
  FPlatformProcess::PopDllDirectory(*Folder);

  const auto Api = orchard::unreal::find_api([&](const char* Name) -> void* {
    if (Library == nullptr) return nullptr;
    return FPlatformProcess::GetDllExport(Library, UTF8_TO_TCHAR(Name));
  });
  if (!Api.is_loaded()) {
    UE_LOG(LogOrchard, Error, TEXT("Cannot load %s, so Csound nodes will be silent"), *Path);
  }
  return Api;
}

}  // namespace

std::shared_ptr<orchard::unreal::Player> AddOrchardPlayer(const orchard::unreal::NodeSpec& Spec,
                                                          orchard::unreal::BlockFormat Format) {
  const std::scoped_lock Lock(ServiceMutex);
  return TheService ? TheService->add(Spec, Format) : nullptr;
}

class FOrchardMetaSoundModule : public IModuleInterface {
 public:
  void StartupModule() override {
    const FString Sounds = OnDisk(
        FPaths::Combine(FPaths::ProjectContentDir(), GetDefault<UOrchardSettings>()->SoundFolder));
    TheService = std::make_unique<orchard::unreal::Service>(
        orchard::unreal::Host{LoadOrchard(), TCHAR_TO_UTF8(*Sounds), WriteLog});
    Control = MakeUnique<FThread>(
        TEXT("OrchardControl"), [] { TheService->run(); }, ControlStackBytes);
#if UE_VERSION_OLDER_THAN(5, 7, 0)
    FMetasoundFrontendRegistryContainer::Get()->RegisterPendingNodes();
#else
    METASOUND_REGISTER_ITEMS_IN_MODULE
#endif
  }

  void ShutdownModule() override {
#if !UE_VERSION_OLDER_THAN(5, 7, 0)
    METASOUND_UNREGISTER_ITEMS_IN_MODULE
#endif
    TheService->quit();
    Control->Join();
    const std::scoped_lock Lock(ServiceMutex);
    TheService.reset();
  }

  bool SupportsDynamicReloading() override { return false; }

 private:
  TUniquePtr<FThread> Control;
};

IMPLEMENT_MODULE(FOrchardMetaSoundModule, OrchardMetaSound)
