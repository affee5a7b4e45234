// As much of Unreal's core as the plugin calls, written from its public documentation.
#pragma once

#include <dlfcn.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "unreal/stand_in_text.h"

#ifndef ENGINE_MINOR_VERSION
#define ENGINE_MINOR_VERSION 7
#endif
#define UE_VERSION_OLDER_THAN(Major, Minor, Patch) (ENGINE_MINOR_VERSION < (Minor))

using uint32 = std::uint32_t;
template <typename T>
using TUniquePtr = std::unique_ptr<T>;
template <typename T, typename... Args>
TUniquePtr<T> MakeUnique(Args&&... args) {
  return std::make_unique<T>(std::forward<Args>(args)...);
}

class IModuleInterface {
 public:
  virtual ~IModuleInterface() = default;
  virtual void StartupModule() {}
  virtual void ShutdownModule() {}
  virtual bool SupportsDynamicReloading() { return true; }
};

/// What a test sets up, and reads back.
namespace stand_in {

inline std::string project_folder;
inline std::mutex log_mutex;
inline std::string log;
std::unique_ptr<IModuleInterface> make_module();

inline void write_log(const char* level, std::u16string format, const TCHAR* text) {
  const std::lock_guard lock(log_mutex);
  log += level + (": " + narrow(format.replace(format.find(u"%s"), 2, text))) + "\n";
}

}  // namespace stand_in

#define IMPLEMENT_MODULE(Class, Name) \
  std::unique_ptr<IModuleInterface> stand_in::make_module() { return std::make_unique<Class>(); }
#define DEFINE_LOG_CATEGORY_STATIC(Name, Default, Most) struct Name
#define UE_LOG(Category, Level, Format, Text) stand_in::write_log(#Level, Format, Text)

#define UCLASS(...)
#define UPROPERTY(...)
#define GENERATED_BODY()
class UDeveloperSettings {};
template <typename T>
const T* GetDefault() {
  static const T object;
  return &object;
}

struct FPaths {
  static FString ProjectContentDir() { return TEXT("Content"); }
  template <typename... Rest>
  static FString Combine(const FString& first, const Rest&... rest) {
    std::u16string path = *first;
    ((path += u"/", path += *FString(rest)), ...);
    return path.c_str();
  }
};

/// Unreal's own paths are relative, and mean nothing to a library until they are converted.
struct IFileManager {
  static IFileManager& Get() {
    static IFileManager manager;
    return manager;
  }
  FString ConvertToAbsolutePathForExternalAppForRead(const TCHAR* path) {
    return FPaths::Combine(UTF8_TO_TCHAR(stand_in::project_folder.c_str()), path);
  }
};

struct IPlugin {
  FString name;
  FString GetBaseDir() const { return FPaths::Combine(TEXT("Plugins"), name); }
};

struct IPluginManager {
  static IPluginManager& Get() {
    static IPluginManager manager;
    return manager;
  }
  std::shared_ptr<IPlugin> FindPlugin(const FString& name) {
    return std::make_shared<IPlugin>(IPlugin{name});
  }
};

struct FPlatformProcess {
  static void PushDllDirectory(const TCHAR*) {}
  static void PopDllDirectory(const TCHAR*) {}
  static void* GetDllHandle(const TCHAR* path) { return dlopen(TCHAR_TO_UTF8(path), RTLD_LAZY); }
  static void* GetDllExport(void* library, const TCHAR* name) {
    return dlsym(library, TCHAR_TO_UTF8(name));
  }
};

class FThread {
 public:
  FThread(const TCHAR*, std::function<void()>&& work, uint32 = 0) : thread_(std::move(work)) {}
  void Join() { thread_.join(); }

 private:
  std::thread thread_;
};
