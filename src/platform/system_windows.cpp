// The functions of platform/system.hpp on Windows.
#ifdef _WIN32
#include <windows.h>

#include <system_error>

#include "core/errors.hpp"
#include "platform/system.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;

std::wstring wide(const std::string& utf8) {
  return fs::path(std::u8string(utf8.begin(), utf8.end())).wstring();
}

std::string last_cause() {
  return std::system_category().message(static_cast<int>(GetLastError()));
}

}  // namespace

std::filesystem::path binary_folder() {
  static const wchar_t marker = 0;
  HMODULE module = nullptr;
  GetModuleHandleExW(
      GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT,
      &marker, &module);
  std::wstring name(UNICODE_STRING_MAX_CHARS, L'\0');
  name.resize(GetModuleFileNameW(module, name.data(), static_cast<DWORD>(name.size())));
  return fs::path(name).parent_path();
}

Result<void*> open_library(const std::string& name) {
  fs::path path = wide(name);
  // With a whole path, the libraries that it needs are looked for beside it.
  if (HMODULE library = LoadLibraryExW(path.make_preferred().c_str(), nullptr,
                                       path.is_absolute() ? LOAD_WITH_ALTERED_SEARCH_PATH : 0)) {
    return static_cast<void*>(library);
  }
  return fail(name + ": " + last_cause());
}

void* find_symbol(void* library, const char* name) {
  return reinterpret_cast<void*>(GetProcAddress(static_cast<HMODULE>(library), name));
}

void ask_for_real_time_priority() {
  SetThreadPriority(GetCurrentThread(), THREAD_PRIORITY_HIGHEST);
}

Result<void> run_filter(const std::string& command, const std::filesystem::path& folder,
                        const std::filesystem::path& input, const std::filesystem::path& output) {
  std::wstring line = L"cmd.exe /s /c \"" + wide(command) + L" \"" + input.wstring() + L"\" \"" +
                      output.wstring() + L"\"\"";
  STARTUPINFOW startup{};
  startup.cb = sizeof startup;
  PROCESS_INFORMATION child{};
  if (!CreateProcessW(nullptr, line.data(), nullptr, nullptr, FALSE, CREATE_NO_WINDOW, nullptr,
                      folder.c_str(), &startup, &child)) {
    return fail("cannot run '" + command + "': " + last_cause());
  }
  DWORD status = 1;
  WaitForSingleObject(child.hProcess, INFINITE);
  GetExitCodeProcess(child.hProcess, &status);
  CloseHandle(child.hThread);
  CloseHandle(child.hProcess);
  if (status != 0) return fail("'" + command + "' failed");
  return {};
}

}  // namespace orchard
#endif
