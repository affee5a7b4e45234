#ifndef ORCHARD_EXPORT_H
#define ORCHARD_EXPORT_H

/* Marks what the shared library exports; everything else in it is hidden. */
#if !defined(_WIN32)
#define ORCHARD_API __attribute__((visibility("default")))
#elif defined(ORCHARD_BUILDING)
#define ORCHARD_API __declspec(dllexport)
#else
#define ORCHARD_API
#endif

#endif
