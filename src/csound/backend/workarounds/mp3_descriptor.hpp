#pragma once

#include <unistd.h>

#include "csound/backend/context.hpp"

// Csound's MP3 readers close their file's descriptor, and Csound closes it again much later, when
// that number belongs to one of the host's files. So the readers get a descriptor that Csound does
// not know of.
//
// It rests on those readers being the only code that opens a bare descriptor for reading. With
// another version the file is left as Csound opened it.
namespace orchard::csound {

/// Closes `file`, which Csound has just opened as `descriptor`, and puts a duplicate in that
/// variable. The result stands for the file: it is null on failure, and the readers only compare it
/// with null. [any]
inline void* detach_descriptor(const Context& context, void* file, int& descriptor) {
  if (!context.is_known_version()) return file;
  ORCHARD_MAY_BLOCK;  // this finishes Csound's own opening of the file
  descriptor = dup(descriptor);
  context.csound->FileClose(context.csound, file);
  return descriptor < 0 ? nullptr : &descriptor;
}

}  // namespace orchard::csound
