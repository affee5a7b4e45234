#include "csound/backend/opcode_host.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <thread>
#include <tuple>

#include "core/errors.hpp"
#include "core/float_mode.hpp"
#include "core/limits.hpp"
#include "csound/backend/hooks.hpp"
#include "csound/backend/opcode_rules.hpp"
#include "csound/backend/workarounds/single_opcodes/instance_copy.hpp"
#include "csound/backend/workarounds/single_opcodes/lazy_state.hpp"
#include "csound/backend/workarounds/single_opcodes/opcode_services.hpp"
#include "csound/backend/workarounds/single_opcodes/stand_in_note.hpp"
#include "csound/backend/workarounds/single_opcodes/type_tag.hpp"
#include "csound/backend/workarounds/single_opcodes/unlisted_opcodes.hpp"
#include "language/trust.hpp"
#include "platform/locale.hpp"

namespace orchard::csound {
namespace {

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

Result<std::shared_ptr<OpcodeHost>> OpcodeHost::create(const OpcodeSettings& settings,
                                                       const OwnOpcodes& opcodes) {
  if (const auto fault = sample_rate_fault(settings.sample_rate); !fault.empty())
    return fail(fault);
  if (settings.period_frames < 1 || settings.period_frames > 8192)
    return fail("an opcode's period must be from 1 to 8192 frames");
  if (!library()) return fail(library().error());
  const FlushDenormals float_mode;
  const HostLocale host_locale;
  const ThreadCLocale locale;
  std::shared_ptr<OpcodeHost> host(new OpcodeHost(settings));
  auto started = host->start(opcodes);
  host_locale.restore();
  ORCHARD_TRY(started);
  return host;
}

Result<void> OpcodeHost::start(const OwnOpcodes& opcodes) {
  auto document = std::make_shared<Document>();
  std::error_code ignored;
  document->folders = {std::filesystem::absolute(settings_.folder / ".", ignored).string()};
  context_ = std::make_unique<SharedContext>(document, settings_.allow_system, opcodes);
  ORCHARD_TRY(create_instance(*context_));
  ORCHARD_TRY(adapt_opcodes(*context_, settings_.fast));
  CSOUND* csound = context_->csound;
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
  ORCHARD_TRY(StandInNote::check(*context_));
  ORCHARD_TRY(check_type_tag(*context_));
  ORCHARD_TRY(make_lazy_state(*context_, last_table));
  ORCHARD_TRY(redirect_services(*context_));
  as_started_ = copy_instance(*context_);
  return {};
}

void OpcodeHost::list_signatures() {
  signatures_ = unlisted_signatures(*context_);
  context_->for_each_opcode([&](const opcodeListEntry& listed) {
    signatures_.push_back({listed.opname, listed.outypes, listed.intypes});
  });

  const auto key = [](const OpcodeSignature& one) { return std::tie(one.name, one.out, one.in); };
  std::ranges::sort(signatures_, {}, key);
  signatures_.erase(std::ranges::unique(signatures_, {}, key).begin(), signatures_.end());
  for (OpcodeSignature& signature : signatures_)
    signature.reason = exclusion(signature, settings_.allow_system);
}

CSOUND* OpcodeHost::csound() const noexcept { return context_->csound; }

void* OpcodeHost::entry(const OpcodeSignature& signature) const {
  return find_entry(*context_, signature);
}

bool OpcodeHost::writes_tables(const Overload& overload) const {
  return overload.outputs.empty() ||
         opcode_traits(overload.signature->name).has(OpcodeTrait::writes_tables_unannounced) ||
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
  if (best && !as_started_ && opcode_traits(name).has(OpcodeTrait::draws_random_numbers))
    return fail(as_started_.error());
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
  return seeded_copy(*context_, *as_started_, seed);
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
