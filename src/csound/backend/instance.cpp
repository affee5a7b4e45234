#include "csound/backend/instance.hpp"

#include <fmt/core.h>

#include <limits>

#include "core/errors.hpp"
#include "core/event_buffer.hpp"
#include "core/real_time.hpp"
#include "core/strings.hpp"
#include "csound/backend/call_scope.hpp"
#include "csound/backend/channels.hpp"
#include "csound/backend/diagnosis.hpp"
#include "csound/backend/hooks.hpp"
#include "csound/backend/workarounds/channel_presets.hpp"
#include "csound/backend/workarounds/compiled_orchestra.hpp"
#include "csound/backend/workarounds/expansion_limit.hpp"
#include "csound/backend/workarounds/jump_guard.hpp"
#include "csound/backend/workarounds/meter_overrun.hpp"
#include "csound/backend/workarounds/opening_tables.hpp"
#include "csound/backend/workarounds/peak_meter.hpp"
#include "csound/backend/workarounds/shared_sine.hpp"
#include "csound/backend/workarounds/sorted_score.hpp"
#include "csound/backend/workarounds/vco2_tables.hpp"
#include "language/score_text.hpp"

namespace orchard::csound {
namespace {

constexpr int max_period_frames = 1 << 20;

}  // namespace

Instance::Instance(std::unique_ptr<Context> context) : context_(std::move(context)) {}

Instance::~Instance() {
  const CsoundCallScope call_scope;
  context_.reset();
}

Result<std::unique_ptr<Instance>> Instance::compile(const std::shared_ptr<const Document>& document,
                                                    const Settings& settings,
                                                    const OwnOpcodes& opcodes) {
  if (!library()) return fail(library().error());
  const CsoundCallScope call_scope;
  std::unique_ptr<Instance> instance;
  // A document with a kr above the host's rate comes out with no frames in a period.
  for (const bool single_frames : {false, true}) {
    instance.reset(
        new Instance(std::make_unique<Context>(document, settings.allow_system, opcodes)));
    ORCHARD_TRY(instance->configure(settings, single_frames));
    if (instance->format_.period_frames > 0) break;
  }
  const Format& format = instance->format_;
  if (format.outputs > max_meter_channels || format.inputs > max_meter_channels) {
    avoid_meter_overrun(*instance->context_);
    return fail(fmt::format("Csound has at most {} channels", max_meter_channels), document->name);
  }
  if (format.period_frames < 1 || format.period_frames > max_period_frames) {
    return fail(fmt::format("ksmps must be from 1 to {}", max_period_frames), document->name);
  }
  if (!(format.full_scale > 0)) return fail("0dbfs must be above zero", document->name);
  return instance;
}

Result<void> Instance::configure(const Settings& settings, bool single_frames) {
  Context& context = *context_;
  const Document& document = *context.document;
  ORCHARD_TRY(check_jump_guard(context));
  ORCHARD_TRY(ExpansionLimit::check(context));
  context.midi_in.reserve(text_capacity(settings.event_capacity));
  context.midi_out.reserve(text_capacity(settings.event_capacity));
  ORCHARD_TRY(create_instance(context));
  CSOUND* csound = context.csound;
  if (context.opcodes.make_panel_state != nullptr)
    context.panel_state = context.opcodes.make_panel_state(document);
  if (context.panel_state) append_opcodes(csound, context.opcodes.cabbage);
  forgives_errors_ = outlasts_score_ = settings.outlasts_scores;
  for (const std::string& folder : document.plugin_folders) {
    if (!survives(context, [&] { return library()->load_plugins(csound, folder.c_str()); })) {
      return fail("cannot load an opcode library named in <CsOptions>", document.name);
    }
  }
  ORCHARD_TRY(adapt_opcodes(context, settings.fast));

  std::vector<std::string> flags{"-n", "-d", "-m4", "-M0", "-Q0", "-+rtaudio=null"};
  flags.insert(flags.end(), document.options.flags.begin(), document.options.flags.end());
  for (const char* variable : {"SSDIR", "SADIR", "INCDIR", "MFDIR"}) {
    flags.push_back(fmt::format("--env:{}+={}", variable, document.folders.back()));
  }
  if (settings.sample_rate > 0)
    flags.push_back(fmt::format("--sample-rate={}", settings.sample_rate));
  if (single_frames) flags.emplace_back("--ksmps=1");
  for (const std::string& flag : flags) {
    if (!survives(context, [&] { return library()->set_option(csound, flag.c_str()); })) {
      return fail("Csound does not accept the option " + flag, document.name);
    }
  }

  context.console.forget();
  const ExpansionLimit limit(context, max_orchestra_bytes);
  if (library()->compile_orchestra(csound, document.orchestra.text().c_str()) != 0) {
    return fail(failure());
  }
  ORCHARD_TRY(check_compiled_orchestra(context));
  format_ = {csound->GetSr(csound), static_cast<int>(csound->GetKsmps(csound)),
             static_cast<int>(csound->GetNchnls_i(csound)),
             static_cast<int>(csound->GetNchnls(csound)), csound->Get0dBFS(csound)};
  return {};
}

std::vector<Body> Instance::orchestra() const { return read_compiled_orchestra(*context_); }

Result<void> Instance::read_score(const OrchestraFacts& facts) {
  Context& context = *context_;
  CSOUND* csound = context.csound;
  const std::string& score = context.document->score.text();
  context.console.forget();
  const ExpansionLimit limit(context, max_score_bytes);
  if (!survives(context, [&] { return library()->read_score(csound, score.c_str()); })) {
    return fail(diagnose_score(context.console.recent(), *context.document));
  }
  auto sorted = read_sorted_score(context);
  ORCHARD_TRY(sorted);
  OPARMS options{};
  csound->GetOParms(csound, &options);
  const ScoreFacts outline = study_sorted_score(*sorted);
  const bool counts_beats = options.Beatmode != 0 && options.cmdTempo > 0;
  score_seconds_ = outline.seconds * (counts_beats ? 60 / options.cmdTempo : 1);
  has_notes_ = outline.has_notes;
  opening_tables_ = outline.opening_tables;
  if (!outlasts_score_) return {};

  // A score that cannot be made endless is played again by `perform`.
  score_seconds_ = std::numeric_limits<double>::infinity();
  const auto endless = make_endless(*sorted, facts.reads_input, facts.reads_duration);
  return endless ? replace_sorted_score(context, *endless) : Result<void>();
}

Result<std::string> Instance::sorted_score() {
  const CsoundCallScope call_scope;
  ORCHARD_TRY(read_score({}));
  return read_sorted_score(*context_).map([](std::string_view text) { return std::string(text); });
}

Result<void> Instance::start(const OrchestraFacts& facts, const Values& values) {
  const CsoundCallScope call_scope;
  Context& context = *context_;
  CSOUND* csound = context.csound;
  ORCHARD_TRY(read_score(facts));

  Values all = values;
  all.insert(context.document->panel.texts.begin(), context.document->panel.texts.end());
  context.start_values = &all;
  if (auto preset = preset_channels(context, facts); !preset) {
    context.start_values = nullptr;
    return preset;
  }
  context.console.forget();
  PeakMeter peak_meter(context);
  const bool started = library()->start(csound) == 0;
  context.start_values = nullptr;
  if (!started || context.console.failed()) return fail(failure());

  context.console.forget();
  if (!make_opening_tables(context, opening_tables_) || context.console.failed()) {
    return fail(diagnose_score(context.console.recent(), *context.document));
  }
  make_sine_table(context);
  make_vco2_tables(context, facts.vco2_modes);
  csound->InputMessage(csound, "");  // makes the buffer for score lines
  input_ = library()->get_input(csound);
  output_ = library()->get_output(csound);
  peak_meter.turn_off();
  return {};
}

void Instance::share_sine(std::vector<double>& shared) { share_sine_table(*context_, shared); }

bool Instance::expects_midi() const {
  const Document& document = *context_->document;
  return document.panel.is_instrument ||
         std::ranges::any_of(document.options.flags,
                             [](const std::string& flag) { return flag.starts_with("--midi-"); });
}

std::vector<Channel> Instance::channels() const {
  auto channels = list_channels(context_->csound);
  if (!context_->panel_state) return channels;
  return with_controls(std::move(channels), context_->panel_state->created);
}

double* Instance::channel(const std::string& name, PortType type) {
  double* storage = find_channel(context_->csound, name.c_str(), type);
  if (storage != nullptr && type == PortType::text) reserve_text(context_->csound, storage);
  return storage;
}

void Instance::go_live() { context_->console.go_live(); }

void Instance::drain(std::vector<Message>& lines, bool last) {
  const std::size_t first = lines.size();
  context_->console.drain(lines, last);
  for (Message& line : std::span(lines).subspan(first)) {
    // These errors then end only their note, so nothing else reports them.
    if (forgives_errors_ && starts_with_any(line.what.cause, {"INIT ERROR", "PERF ERROR"}))
      line.level = Level::warning;
  }
}

Error Instance::failure() const {
  return diagnose_orchestra(context_->console.recent(), *context_->document, *context_);
}

Instance::Outcome Instance::perform() noexcept {
  Context& context = *context_;
  context.console.forget();
  context.midi_out.clear();
  context.midi_out_overflowed = false;
  // This avoids csoundPerformKsmps, which takes a lock, keeps it if Csound dies, and sets its place
  // to jump back to on the first call only.
  ORCHARD_MAY_BLOCK;
  int result = context.csound->PerformKsmps(context.csound);
  if (result != 0) context.allocator.release();
  if (outlasts_score_ && result > 0 && result < CSOUND_EXITJMP_SUCCESS) {
    context.csound->RewindScore(context.csound);
    result = context.csound->PerformKsmps(context.csound);
  }
  if (result < 0 || (context.console.failed() && !forgives_errors_)) return Outcome::failed;
  return result == 0 ? Outcome::playing : Outcome::ended;
}

void Instance::send_score(const char* lines) noexcept {
  context_->csound->InputMessage(context_->csound, lines);
}

bool Instance::send_midi(std::span<const std::uint8_t> bytes) noexcept {
  auto& waiting = context_->midi_in;
  if (bytes.size() > waiting.capacity() - waiting.size()) return false;
  waiting.insert(waiting.end(), bytes.begin(), bytes.end());
  return true;
}

std::span<const std::uint8_t> Instance::sent_midi() const noexcept { return context_->midi_out; }

bool Instance::lost_midi() const noexcept { return context_->midi_out_overflowed; }

void Instance::write_text(double* channel, std::string_view text) noexcept {
  csound::write_text(context_->csound, channel, text);
}

std::string_view Instance::read_text(const double* channel) noexcept {
  return csound::read_text(channel);
}

std::span<double> Instance::table(int number) noexcept {
  double* values = nullptr;
  const int length = context_->csound->GetTable(context_->csound, &values, number);
  if (length <= 0) return {};
  return {values, static_cast<std::size_t>(length) + 1};
}

}  // namespace orchard::csound
