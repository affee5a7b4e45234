// The function tables of an OpcodeHost.
#include <fmt/core.h>

#include <cmath>
#include <limits>
#include <mutex>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "csound/backend/opcode_host.hpp"
#include "csound/backend/workarounds/single_opcodes/opcode_services.hpp"
#include "csound/backend/workarounds/single_opcodes/table_memory.hpp"
#include "language/trust.hpp"
#include "platform/locale.hpp"

namespace orchard::csound {
namespace {

constexpr std::size_t first_argument = 5;
constexpr std::size_t max_entry_arguments = PMAX - first_argument - 1;
constexpr std::size_t max_path_bytes = 500;
constexpr double string_code = std::numeric_limits<double>::quiet_NaN();

/// An `f` statement that lacks only its number.
struct TableStatement {
  double gen = string_code;
  std::string text;  // the routine's name, or its file
  std::vector<double> arguments;
  std::vector<std::shared_ptr<FunctionTable>> sources;
};

Result<TableStatement> write_statement(const Value& gen,
                                       const std::vector<TableArgument>& arguments) {
  TableStatement statement;
  if (const auto* name = std::get_if<std::string>(&gen)) statement.text = *name;
  if (const auto* number = std::get_if<double>(&gen)) {
    if (!(std::abs(*number) < 1000)) return fail("illegal gen number");
    statement.gen = *number;
  }
  for (const TableArgument& argument : arguments) {
    double value = string_code;
    if (const auto* text = std::get_if<std::string>(&argument)) {
      const std::array readers{1., 23., 28., 43., 44., 49.};
      if (!statement.arguments.empty() || std::ranges::count(readers, std::abs(statement.gen)) == 0)
        return fail("only GEN 1, 23, 28, 43, 44 and 49 take a string, as their first argument");
      if (text->size() > max_path_bytes) return fail("the file's name is too long for Csound");
      statement.text = *text;
    } else if (const auto* table = std::get_if<std::shared_ptr<FunctionTable>>(&argument)) {
      if (!*table) return fail("a table among the arguments is null");
      value = statement.sources.emplace_back(*table)->number();
    } else if (value = std::get<double>(argument); !std::isfinite(value)) {
      return fail("a table's arguments must be finite numbers");
    }
    statement.arguments.push_back(value);
  }
  if (statement.arguments.empty()) statement.arguments.push_back(0);
  return statement;
}

/// Does the work of GEN 2, for more values than a statement holds.
void fill(std::span<double> table, const TableStatement& statement) {
  const auto values =
      std::span(statement.arguments).first(std::min(table.size(), statement.arguments.size()));
  double peak = 0;
  for (const double value : values) peak = std::max(peak, std::abs(value));
  const double scale = statement.gen > 0 && peak > 0 ? 1 / peak : 1;
  std::ranges::transform(values, table.begin(), [&](double value) { return value * scale; });
  if (values.size() < table.size()) table.back() = table.front();
}

}  // namespace

class OpcodeHost::Table final : public FunctionTable {
 public:
  Table(std::shared_ptr<OpcodeHost> host, int number, std::span<double> values,
        std::vector<std::shared_ptr<FunctionTable>> sources)
      : host_(std::move(host)), number_(number), values_(values), sources_(std::move(sources)) {}

  ~Table() override {
    const std::scoped_lock lock(*host_);
    delete_table(*host_->context_, number_, values_.data());
    host_->free_tables_.push_back(number_);
  }

  [[nodiscard]] int number() const noexcept override { return number_; }
  [[nodiscard]] std::span<double> values() const noexcept override { return values_; }

 private:
  std::shared_ptr<OpcodeHost> host_;
  int number_;
  std::span<double> values_;
  std::vector<std::shared_ptr<FunctionTable>> sources_;  // it may hold their numbers
};

Result<std::shared_ptr<FunctionTable>> OpcodeHost::make_table(
    const Value& gen, int size, const std::vector<TableArgument>& arguments) {
  auto statement = write_statement(gen, arguments);
  ORCHARD_TRY(statement);
  if (!settings_.allow_system && contains(statement->text, "://"))
    return fail(refusal(statement->text, {}));
  const std::size_t count = statement->arguments.size();
  const bool is_long = count > max_entry_arguments;
  if (is_long && std::abs(statement->gen) != 2)
    return fail(
        fmt::format("a GEN routine other than 2 takes at most {} arguments", max_entry_arguments));

  const auto event = std::make_unique<EVTBLK>();
  event->opcod = 'f';
  event->strarg = statement->text.data();
  event->p[3] = event->p3orig = is_long && size == 0 ? -static_cast<double>(count) : size;
  event->p[4] = is_long ? -2 : statement->gen;
  const std::size_t given = is_long ? 1 : count;
  event->pcnt = static_cast<std::int16_t>(first_argument - 1 + given);
  std::copy_n(statement->arguments.begin(), given, event->p + first_argument);

  const ThreadCLocale locale;
  const std::scoped_lock lock(*this);
  if (free_tables_.empty() && next_table_ > last_table) return fail("there are too many tables");
  if (free_tables_.empty()) free_tables_.push_back(next_table_++);
  const int number = free_tables_.back();
  event->p[1] = number;
  CSOUND* const instance = csound();
  FUNC* made = nullptr;
  ServiceClient client(instance);
  if (!client.run(instance, [&] { return instance->hfgens(instance, &made, event.get(), 1); }) ||
      made == nullptr) {
    instance->FTDelete(instance, number);
    std::string_view cause = client.message();
    if (const std::string label = fmt::format("ftable {}: ", number); contains(cause, label))
      cause.remove_prefix(cause.find(label) + label.size());
    return fail(cause.empty() ? "the GEN routine made no table" : std::string(cause));
  }
  free_tables_.pop_back();
  const std::span values(made->ftable, made->flen + 1);
  if (is_long) fill(values, *statement);
  return std::make_shared<Table>(shared_from_this(), number, values, std::move(statement->sources));
}

}  // namespace orchard::csound
