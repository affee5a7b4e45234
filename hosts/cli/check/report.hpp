#pragma once

#include "cli/check/findings.hpp"

// Both reports are written to standard output.
namespace orchard::cli {

void print_text_report(const std::string& input, const Measurements& measured,
                       const std::vector<Finding>& findings);

/// Every key is always there; what was not measured is null.
void print_json_report(const std::string& input, const Measurements& measured,
                       const std::vector<Finding>& findings);

}  // namespace orchard::cli
