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
#include "csound/backend/workarounds/expansion_limit.hpp"
#include "csound/backend/workarounds/opening_tables.hpp"
#include "csound/backend/workarounds/peak_meter.hpp"
#include "csound/opcodes/cabbage.hpp"
#include "csound/opcodes/fast_opcodes.hpp"
#include "csound/opcodes/native_opcodes.hpp"
#include "language/score_text.hpp"

namespace orchard::csound {
namespace {

constexpr int max_channels = 256;  // the size of Csound's own peak meters
constexpr int max_period_frames = 1 << 20;

std::vector<std::string> names(const ARGLST* list) {
  if (list == nullptr) return {};
  char* const* first = &list->arg[0];
  return {first, first + list->count};
}

}  // namespace

Instance::Instance(std::unique_ptr<Context> context) : context_(std::move(context)) {}

Instance::~Instance() {
  const CsoundCallScope call_scope;
  context_.reset();
}

Result<std::unique_ptr<Instance>> Instance::compile(const std::shared_ptr<const Document>& document,
                                                    const Settings& settings) {
  if (!library()) return fail(library().error());
  const CsoundCallScope call_scope;
  std::unique_ptr<Instance> instance;
  // A document with a kr above the host's rate comes out with no frames in a period.
  for (const bool single_frames : {false, true}) {
    instance.reset(new Instance(std::make_unique<Context>(document, settings.allow_system)));
    ORCHARD_TRY(instance->configure(settings, single_frames));
    if (instance->format_.period_frames > 0) break;
  }
  const Format& format = instance->format_;
  if (format.outputs > max_channels || format.inputs > max_channels) {
    // Csound would overrun those meters even as it is destroyed.
    instance->context_->csound->SetUtilNchnls(instance->context_->csound, 1);
    return fail(fmt::format("Csound has at most {} channels", max_channels), document->name);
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
  CSOUND* csound = context.csound = library()->create(&context);
  if (csound == nullptr) return fail("Csound could not make an instance", document.name);
  context.midi_in.reserve(text_capacity(settings.event_capacity));
  context.midi_out.reserve(text_capacity(settings.event_capacity));
  connect_streams(context);
  redirect_files(context);
  add_native_opcodes(csound);
  add_cabbage_opcodes(context);
  forgives_errors_ = outlasts_score_ = settings.outlasts_scores;
  for (const std::string& folder : document.plugin_folders) {
    if (!survives(context, [&] { return library()->load_plugins(csound, folder.c_str()); })) {
      return fail("cannot load an opcode library named in <CsOptions>", document.name);
    }
  }
  wrap_opcodes(context);
  if (settings.fast) swap_in_fast_opcodes(context);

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
  format_ = {csound->GetSr(csound), static_cast<int>(csound->GetKsmps(csound)),
             static_cast<int>(csound->GetNchnls_i(csound)),
             static_cast<int>(csound->GetNchnls(csound)), csound->Get0dBFS(csound)};
  return {};
}

std::vector<Body> Instance::orchestra() const {
  CSOUND* csound = context_->csound;
  std::vector<Body> bodies;
  for (const INSTRTXT* code = csound->GetInstrumentList(csound)[0]; code != nullptr;
       code = code->nxtinstxt) {
    Body& body = bodies.emplace_back(Body{code->insname != nullptr ? code->insname : "", {}});
    for (const OPTXT* line = code->nxtop; line != nullptr; line = line->nxtop) {
      const TEXT& text = line->t;
      if (text.oentry == nullptr) continue;
      const std::string_view full = text.oentry->opname;
      const std::size_t dot = std::min(full.find('.'), full.size());
      body.statements.push_back({std::string(full.substr(0, dot)),
                                 std::string(full.substr(std::min(dot + 1, full.size()))),
                                 names(text.outlist), names(text.inlist), text.linenum,
                                 text.oentry->useropinfo != nullptr});
    }
  }
  return bodies;
}

Result<void> Instance::read_score(const OrchestraFacts& survey) {
  Context& context = *context_;
  CSOUND* csound = context.csound;
  const std::string& score = context.document->score.text();
  context.console.forget();
  const ExpansionLimit limit(context, max_score_bytes);
  if (!survives(context, [&] { return library()->read_score(csound, score.c_str()); })) {
    return fail(diagnose_score(context.console.recent(), *context.document));
  }
  OPARMS options{};
  csound->GetOParms(csound, &options);
  CORFIL& sorted = *options.playscore;
  const ScoreFacts facts = study_sorted_score(sorted.body);
  const bool counts_beats = options.Beatmode != 0 && options.cmdTempo > 0;
  score_seconds_ = facts.seconds * (counts_beats ? 60 / options.cmdTempo : 1);
  has_notes_ = facts.has_notes;
  opening_tables_ = facts.opening_tables;
  if (!outlasts_score_) return {};

  // A score that cannot be made endless is played again by `perform`.
  score_seconds_ = std::numeric_limits<double>::infinity();
  if (const auto text = make_endless(sorted.body, survey.reads_input, survey.reads_duration)) {
    sorted.len = static_cast<unsigned>(text->size() + 1);
    sorted.body = static_cast<char*>(csound->ReAlloc(csound, sorted.body, sorted.len));
    std::copy_n(text->c_str(), sorted.len, sorted.body);
  }
  return {};
}

Result<std::string> Instance::sorted_score() {
  const CsoundCallScope call_scope;
  ORCHARD_TRY(read_score({}));
  OPARMS options{};
  context_->csound->GetOParms(context_->csound, &options);
  return options.playscore->body;
}

Result<void> Instance::start(const OrchestraFacts& survey, const Values& values) {
  const CsoundCallScope call_scope;
  Context& context = *context_;
  CSOUND* csound = context.csound;
  ORCHARD_TRY(read_score(survey));

  Values all = values;
  all.insert(context.document->panel.texts.begin(), context.document->panel.texts.end());
  context.start_values = &all;
  preset_channels(context, survey);
  context.console.forget();
  const PeakMeter peak_meter(context);
  const bool started = library()->start(csound) == 0;
  context.start_values = nullptr;
  if (!started || context.console.failed()) return fail(failure());

  context.console.forget();
  if (!make_opening_tables(context, opening_tables_) || context.console.failed()) {
    return fail(diagnose_score(context.console.recent(), *context.document));
  }
  make_sine_table(context);
  make_vco2_tables(context, survey.vco2_modes);
  csound->InputMessage(csound, "");  // makes the buffer for score lines
  input_ = library()->get_input(csound);
  output_ = library()->get_output(csound);
  peak_meter.turn_off();
  return {};
}

void Instance::share_sine(std::vector<double>& shared) {
  // Csound frees its own copy from a list, not through this pointer.
  FUNC& sine = make_sine_table(*context_);
  const std::span own(sine.ftable, sine.flen + 1);
  if (shared.empty()) shared.assign(own.begin(), own.end());
  if (shared.size() == own.size()) sine.ftable = shared.data();
}

bool Instance::expects_midi() const {
  const Document& document = *context_->document;
  return document.panel.is_instrument ||
         std::ranges::any_of(document.options.flags,
                             [](const std::string& flag) { return flag.starts_with("--midi-"); });
}

std::vector<Channel> Instance::channels() const {
  auto channels = list_channels(context_->csound);
  if (!context_->widgets) return channels;
  return with_controls(std::move(channels), context_->widgets->created);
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
    // These then end only their note, so nothing else reports them.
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
  // Not csoundPerformKsmps: that takes a lock, keeps it if Csound dies, and sets its place to jump
  // back to on the first call only.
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
