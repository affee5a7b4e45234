#pragma once

// Marks what the shared library exports; everything else in it is hidden.
#if defined(_WIN32)
#define ORCHARD_API
#else
#define ORCHARD_API __attribute__((visibility("default")))
#endif
