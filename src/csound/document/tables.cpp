#include "csound/document/tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/errors.hpp"

namespace orchard::csound {
namespace {

constexpr std::size_t max_waiting_requests = 256;

}  // namespace

Tables::~Tables() {
  for (Request& request : waiting_) {
    if (request.reply) request.reply(fail("the document was unloaded before it could answer"));
  }
}

Result<void> Tables::request(int number, std::optional<std::vector<double>> values, Reply reply) {
  if (waiting_.size() >= max_waiting_requests) return fail("too many table requests are waiting");
  if (values && !std::ranges::all_of(*values, [](double x) { return std::isfinite(x); })) {
    return fail("a table's values must be finite numbers");
  }
  const bool writes = values.has_value();
  waiting_.push_back(
      {number, writes, std::move(values).value_or(std::vector<double>()), std::move(reply)});
  if (waiting_.size() == 1) current_.store(&waiting_.front(), std::memory_order_release);
  return {};
}

void Tables::copy(Request& request, const Performance& performance) noexcept {
  const std::span<double> table = performance.instance().table(request.number);
  request.table_size = table.size();
  if (request.writes) {
    overwrite_table(table, request.values);
  } else if (request.values.size() + 1 == table.size()) {
    std::copy_n(table.begin(), request.values.size(), request.values.begin());
  }
}

void Tables::answer(const Performance* performance) noexcept {
  Request& request = *current_.load(std::memory_order_acquire);
  request.was_playing = performance != nullptr;
  if (request.was_playing) copy(request, *performance);
  current_.store(nullptr, std::memory_order_release);
}

Result<std::vector<double>> Tables::finish(Request& request) {
  if (!request.was_playing) {
    ORCHARD_TRY(spares_.borrow([&](Performance& spare) -> Result<void> {
      const std::size_t size = spare.instance().table(request.number).size();
      if (!request.writes && size > 0) request.values.resize(size - 1);
      copy(request, spare);
      return {};
    }));
  }
  if (request.table_size == 0) return fail(fmt::format("there is no table {}", request.number));
  if (request.values.size() >= request.table_size) {
    return fail(fmt::format("table {} holds {} values, not {}", request.number,
                            request.table_size - 1, request.values.size()));
  }
  if (!request.writes) return std::move(request.values);
  spares_.keep_table(request.number, std::move(request.values));
  return std::vector<double>();
}

void Tables::service() {
  if (waiting_.empty() || current_.load(std::memory_order_acquire) != nullptr) return;
  Request& request = waiting_.front();
  // A read first learns the table's size, since the audio thread cannot make room.
  if (request.was_playing && !request.writes && request.table_size > 0 &&
      request.values.size() + 1 != request.table_size) {
    request.values.resize(request.table_size - 1);
    current_.store(&request, std::memory_order_release);
    return;
  }
  auto result = finish(request);
  const Reply reply = std::move(request.reply);
  waiting_.pop_front();
  if (!waiting_.empty()) current_.store(&waiting_.front(), std::memory_order_release);
  if (reply) reply(std::move(result));
}

}  // namespace orchard::csound
