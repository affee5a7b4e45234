#pragma once

#include <termios.h>

#include <string>

// Signal handlers that turn a crash, a hang or Ctrl-C into an orderly end. They belong to the whole
// process, so only a program may install them.
namespace orchard {

/// From now on Ctrl-C, a hang-up or SIGTERM only sets `was_interrupted`. If a document then hangs,
/// or the program has not ended within eight seconds, it ends as on a crash. A second such signal
/// kills it.
void catch_interrupts();
bool was_interrupted();

/// Csound is not memory-safe. From now on a crash ends with exit status 1, and a message that names
/// the document that was running, or else `input`. So does a step that runs past the step time
/// limit.
void report_crashes(const std::string& input);

/// Sets the processor time that one step may take. A step is the loading of a document, or one
/// control period. The default is 20 s.
void set_step_time_limit(double seconds);

/// Call this before live sound starts, since the limit is enforced by a timer signal that would
/// interrupt the audio thread.
void remove_step_time_limit();

/// The document that this thread is running, or null. A signal handler may call this.
const char* running_document() noexcept;

/// From now on, `was_watched_file_read` tells whether a document has opened this file to read it.
void watch_for_reads(const std::string& path);
bool was_watched_file_read();

/// A crash puts these settings of standard input back. They must last until a call with null.
void restore_terminal_on_crash(const termios* settings);

}  // namespace orchard
