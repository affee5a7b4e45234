#pragma once

#include <readerwriterqueue/readerwriterqueue.h>

#include <cstddef>

namespace orchard {

/// A wait-free queue from one thread to one other. It holds at least `capacity` items and
/// allocates only when it is made.
template <typename T>
class Queue {
 public:
  explicit Queue(std::size_t capacity) : items_(capacity) {}

  /// False if the queue is full.
  [[nodiscard]] bool push(const T& item) noexcept { return items_.try_enqueue(item); }

  /// False if the queue is empty.
  [[nodiscard]] bool pop(T& item) noexcept { return items_.try_dequeue(item); }

  /// Removes the item that `peek` has shown.
  void drop() noexcept { items_.pop(); }

  /// The next item, left in place, or null.
  [[nodiscard]] const T* peek() const noexcept { return items_.peek(); }

 private:
  moodycamel::ReaderWriterQueue<T> items_;
};

}  // namespace orchard
