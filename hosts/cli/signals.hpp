#pragma once

#include <termios.h>

#include <string>

namespace orchard::cli {

/// From now on the first Ctrl-C, hang-up or SIGTERM only sets `was_interrupted`. A second one
/// kills, in case the document hangs.
void catch_interrupts();
bool was_interrupted();

/// Csound is not memory-safe. From now on a crash ends with a message that names `input`, and
/// exit status 1.
void name_crashes(const std::string& input);

/// A crash puts these settings of standard input back. They must last until a call with null.
void restore_after_crash(const termios* settings);

}  // namespace orchard::cli
