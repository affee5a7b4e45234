#include "csound/backend/opcode_host.hpp"

#ifdef __APPLE__
#include <malloc/malloc.h>
#else
#include <malloc.h>
#endif
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <thread>
#include <tuple>

#include "core/errors.hpp"
#include "core/float_mode.hpp"
#include "core/limits.hpp"
#include "core/strings.hpp"
#include "csound/backend/hooks.hpp"
#include "csound/backend/opcode_rules.hpp"
#include "csound/backend/workarounds/opcode_services.hpp"
#include "csound/backend/workarounds/opening_tables.hpp"
#include "csound/opcodes/fast_opcodes.hpp"
#include "csound/opcodes/native_opcodes.hpp"
#include "language/trust.hpp"
#include "platform/locale.hpp"

namespace orchard::csound {
namespace {

constexpr int largest_fft_made_ahead = 1 << 16;

/// Csound's header shows only the start of its instance.
std::size_t size_of(CSOUND* csound) {
#if defined(_WIN32)
  return _msize(csound);
#elif defined(__APPLE__)
  return malloc_size(csound);
#else
  return malloc_usable_size(csound);
#endif
}

/// The operators, and the forms of an opcode that Csound lists as taking anything at all.
std::vector<OpcodeSignature> unlisted_signatures() {
  std::vector<OpcodeSignature> all{{"array_get", "k", "k[]kz"},
                                   {"array_get", "a", "a[]kz"},
                                   {"framebuffer", "k[]", "ai"},
                                   {"framebuffer", "a", "k[]i"}};
  for (const char* name : {"add", "sub", "mul", "div", "mod"}) {
    for (const auto& [out, in] : {std::pair("i", "ii"),
                                  {"k", "kk"},
                                  {"a", "aa"},
                                  {"a", "ak"},
                                  {"a", "ka"},
                                  {"i[]", "i[]i[]"},
                                  {"i[]", "i[]i"},
                                  {"i[]", "ii[]"},
                                  {"k[]", "k[]k[]"},
                                  {"k[]", "k[]k"},
                                  {"k[]", "kk[]"},
                                  {"a[]", "a[]a[]"},
                                  {"a[]", "a[]k"}}) {
      all.push_back({name, out, in});
    }
  }
  return all;
}

std::optional<Types> parsed(std::optional<std::string_view> text, std::optional<Error>& fault) {
  if (!text) return {};
  auto types = parse_types(*text);
  if (!types) fault = types.error();
  return std::move(types).value_or(Types());
}

}  // namespace

OpcodeHost::OpcodeHost(OpcodeSettings settings) : settings_(std::move(settings)) {}

OpcodeHost::~OpcodeHost() {
  const HostLocale host_locale;
  context_.reset();
  host_locale.restore();
}

Result<std::shared_ptr<OpcodeHost>> OpcodeHost::create(const OpcodeSettings& settings) {
  if (const auto fault = sample_rate_fault(settings.sample_rate); !fault.empty())
    return fail(fault);
  if (settings.period_frames < 1 || settings.period_frames > 8192)
    return fail("an opcode's period must be from 1 to 8192 frames");
  if (!library()) return fail(library().error());
  const FlushDenormals float_mode;
  const HostLocale host_locale;
  const ThreadCLocale locale;
  std::shared_ptr<OpcodeHost> host(new OpcodeHost(settings));
  auto started = host->start();
  host_locale.restore();
  ORCHARD_TRY(started);
  return host;
}

Result<void> OpcodeHost::start() {
  auto document = std::make_shared<Document>();
  std::error_code ignored;
  document->folders = {std::filesystem::absolute(settings_.folder / ".", ignored).string()};
  context_ = std::make_unique<SharedContext>(document, settings_.allow_system);
  CSOUND* csound = context_->csound = library()->create(static_cast<Context*>(context_.get()));
  if (csound == nullptr) return fail("Csound could not make an instance");
  connect_streams(*context_);
  redirect_files(*context_);
  add_native_opcodes(csound);
  wrap_opcodes(*context_);
  if (settings_.fast) swap_in_fast_opcodes(*context_);
  for (const char* flag : {"-n", "-d", "-m4", "-+rtaudio=null"})
    library()->set_option(csound, flag);
  for (const char* variable : {"SSDIR", "SADIR"}) {
    library()->set_option(csound,
                          fmt::format("--env:{}+={}", variable, document->folders[0]).c_str());
  }
  const std::string header = fmt::format("sr = {}\nksmps = {}\nnchnls = 2\n0dbfs = 1\n",
                                         settings_.sample_rate, settings_.period_frames);
  if (library()->compile_orchestra(csound, header.c_str()) != 0 || library()->start(csound) != 0)
    return fail("Csound could not start: " + std::string(context_->console.recent()));

  list_signatures();
  make_ahead();
  serve_callers(*context_);
  as_started_.resize(size_of(csound) / sizeof(std::max_align_t) + 1);
  std::memcpy(as_started_.data(), csound, size_of(csound));
  return {};
}

void OpcodeHost::list_signatures() {
  signatures_ = unlisted_signatures();
  std::erase_if(signatures_, [&](const auto& signature) { return entry(signature) == nullptr; });
  opcodeListEntry* list = nullptr;
  const int count = library()->list_opcodes(csound(), &list);
  for (const opcodeListEntry& listed : std::span(list, std::max(count, 0)))
    signatures_.push_back({listed.opname, listed.outypes, listed.intypes});
  library()->free_opcodes(csound(), list);

  const auto key = [](const OpcodeSignature& one) { return std::tie(one.name, one.out, one.in); };
  std::ranges::sort(signatures_, {}, key);
  signatures_.erase(std::ranges::unique(signatures_, {}, key).begin(), signatures_.end());
  for (OpcodeSignature& signature : signatures_)
    signature.reason = exclusion(signature, settings_.allow_system);
}

void OpcodeHost::make_ahead() {
  CSOUND* csound = context_->csound;
  make_sine_table(*context_);
  csound->Pow2(csound, 0);
  // The list of tables must never move.
  csound->FTAlloc(csound, last_table, 1);
  csound->FTDelete(csound, last_table);
  std::vector<double> silence(largest_fft_made_ahead);
  for (int size = 2; size <= largest_fft_made_ahead; size *= 2)
    csound->RealFFT(csound, silence.data(), size);
}

CSOUND* OpcodeHost::csound() const noexcept { return context_->csound; }

void* OpcodeHost::entry(const OpcodeSignature& signature) const {
  const auto& [name, out, in, reason] = signature;
  if (name == "array_get") return find_opcode(csound(), "##array_get", ".", ".[]z");
  if (name == "framebuffer") return find_opcode(csound(), "framebuffer", "*", "*");
  // It is listed twice. The compiler takes the first, and the second is faulty.
  if (name == "atone")
    return csound()->find_opcode_new(csound(), const_cast<char*>("atone"), const_cast<char*>("a"),
                                     const_cast<char*>("ak"));
  const std::string full =
      is_one_of(name, {"add", "sub", "mul", "div", "mod"}) ? "##" + name : name;
  return find_opcode(csound(), full.c_str(), out.c_str(), in.c_str());
}

bool OpcodeHost::writes_tables(const Overload& overload) const {
  return overload.outputs.empty() || writes_tables_unannounced(overload.signature->name) ||
         (static_cast<const OENTRY*>(entry(*overload.signature))->flags & TW) != 0;
}

Result<Overload> OpcodeHost::resolve(std::string_view name, std::optional<std::string_view> out,
                                     std::optional<std::string_view> in) const {
  if (!settings_.allow_system && reaches_system(name)) return fail(refusal(std::string(name), {}));
  const auto named = std::ranges::equal_range(signatures_, name, {}, [](const auto& signature) {
    return std::string_view(signature.name);
  });
  if (named.empty()) {
    std::vector<std::string> names;
    for (const OpcodeSignature& signature : signatures_) {
      if (signature.reason.empty()) names.push_back(signature.name);
    }
    return fail(fmt::format("there is no opcode '{}'", name), {}, 0, suggest(name, names));
  }
  std::optional<Error> fault;
  const auto outputs = parsed(out, fault);
  const auto inputs = parsed(in, fault);
  if (fault) return fail(*fault);

  std::optional<Overload> best;
  const OpcodeSignature* excluded = nullptr;
  for (const OpcodeSignature& signature : named) {
    auto found = match(signature, outputs, inputs);
    if (found && !signature.reason.empty()) excluded = &signature;
    if (found && signature.reason.empty() && (!best || found->cost < best->cost))
      best = std::move(found);
  }
  if (best) return std::move(*best);

  std::string choices;
  for (const OpcodeSignature& signature : named) {
    if (!signature.reason.empty()) continue;
    choices += fmt::format(R"({}"{}" from "{}")", choices.empty() ? "it gives " : ", or ",
                           signature.out, signature.in);
  }
  if (excluded == nullptr && choices.empty()) excluded = &named.front();
  if (excluded != nullptr)
    return fail(fmt::format("{} cannot be used alone: {}", name, excluded->reason), {}, 0, choices);
  return fail(
      fmt::format("{} has no form{}{}", name, out ? fmt::format(R"( that gives "{}")", *out) : "",
                  in ? fmt::format(R"( for the arguments "{}")", *in) : ""),
      {}, 0, choices);
}

std::vector<std::max_align_t> OpcodeHost::copy_with_seed(int seed) const {
  std::vector<std::max_align_t> copy(as_started_.size());
  std::memcpy(copy.data(), as_started_.data(), copy.size() * sizeof(std::max_align_t));
  auto value = static_cast<MYFLT>(seed);
  struct {
    OPDS header;
    MYFLT* argument;
  } opcode{{}, &value};
  auto* own = reinterpret_cast<CSOUND*>(copy.data());
  find_opcode(csound(), "seed", "", "i")->iopadr(own, &opcode);
  // `rnd` and `birnd` have a generator apart, which takes a fraction.
  value = std::sqrt(value + 0.5);
  find_opcode(csound(), "rndseed", "", "i")->iopadr(own, &opcode);
  return copy;
}

int OpcodeHost::next_seed() noexcept {
  return 1 + static_cast<int>(++seeds_given_ * 2654435761U % max_seed);
}

void OpcodeHost::lock() noexcept {
  for (auto was = Holder::none; !holder_.compare_exchange_weak(was, Holder::control);) {
    was = Holder::none;
    std::this_thread::yield();
  }
}

bool OpcodeHost::try_lock() noexcept {
  for (auto was = Holder::none; !holder_.compare_exchange_weak(was, Holder::audio);) {
    if (std::exchange(was, Holder::none) == Holder::control) return false;
  }
  return true;
}

}  // namespace orchard::csound
