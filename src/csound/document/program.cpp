#include "csound/document/program.hpp"

#include <algorithm>

#include "core/activity.hpp"
#include "core/errors.hpp"
#include "csound/backend/diagnosis.hpp"
#include "language/trust.hpp"

namespace orchard::csound {

Result<Program::Loaded> Program::load(std::shared_ptr<const Document> document,
                                      const Settings& settings, const Values& values) {
  // The name is copied because the document may be freed before the activity ends.
  const std::string name = document->name;
  const Activity activity(name.c_str());
  auto instance = Instance::compile(document, settings, own_opcodes());
  ORCHARD_TRY(instance);
  std::unique_ptr<Program> program(new Program);
  program->document_ = std::move(document);
  program->settings_ = settings;
  program->facts_ = find_orchestra_facts((*instance)->orchestra(), program->document_->panel);
  if (const auto& call = program->facts_.system_call; call && !settings.allow_system) {
    return fail(refusal("the opcode " + call->opcode,
                        locate(program->document_->orchestra, call->line, {call->opcode})));
  }
  ORCHARD_TRY((*instance)->start(program->facts_, values));
  program->live_code_check_ = (*instance)->check_live_code();
  program->layout_ = lay_out(**instance, program->facts_, values);
  auto first = program->bind(std::move(*instance), 0);
  ORCHARD_TRY(first);
  return Loaded{std::move(program), std::move(*first)};
}

Result<std::unique_ptr<Performance>> Program::perform(const Values& values,
                                                      std::uint64_t revision) const {
  const Activity activity(document_->name.c_str());
  auto instance = compile();
  ORCHARD_TRY(instance);
  // The compiler's remarks were passed on the first time.
  std::vector<Message> repeated;
  (*instance)->drain(repeated, true);

  // By now the channels with computed names are known too.
  OrchestraFacts known = facts_;
  for (std::size_t port = fixed_ports; port < layout_.ports.size(); ++port) {
    const std::string& name = layout_.channel_names[port];
    if (known.exports_computed_names ||
        std::ranges::count(known.channels, name, &Channel::name) > 0) {
      continue;
    }
    known.channels.push_back({name, layout_.ports[port].type});
  }
  ORCHARD_TRY((*instance)->start(known, values));
  return bind(std::move(*instance), revision);
}

Result<std::unique_ptr<Performance>> Program::bind(std::unique_ptr<Instance> started,
                                                   std::uint64_t revision) const {
  if (!settings_.offline) started->go_live();
  auto performance = std::make_unique<Performance>(std::move(started), layout_, revision);
  for (PortId port = fixed_ports; port < std::ssize(layout_.ports); ++port) {
    if (performance->channel(port) != nullptr) continue;
    return fail("the channel '" + layout_.channel_names[port] + "' is used with two types",
                document_->name);
  }
  return performance;
}

}  // namespace orchard::csound
