// Memory for tables, straight from the system so that it returns there, in huge pages where Linux has them.
#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <cstddef>
#include <new>

namespace distmhd {

class Arena {
  public:
    Arena() = default;
    Arena(const Arena&) = delete;
    Arena& operator=(const Arena&) = delete;
    ~Arena() { release(); }

    // At least `count` values, with no promise about their content. Touching fresh pages costs as much as a pass
    // over them, so a large enough mapping is used again.
    template <class T>
    T* room_for(size_t count) {
        size_t bytes = count * sizeof(T) + 1;
        if (bytes > bytes_) {
            release();
            bytes = std::max(bytes + bytes / 8, kLeastBytes);  // Pages that are never touched cost nothing.
            void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
            if (start == MAP_FAILED) throw std::bad_alloc();
            start_ = start, bytes_ = bytes;
#ifdef MADV_HUGEPAGE
            madvise(start_, bytes_, MADV_HUGEPAGE);
#endif
        }
        return static_cast<T*>(start_);
    }

    bool is_small() const { return bytes_ <= kLeastBytes; }

    void release() {
        if (bytes_) munmap(start_, bytes_);
        bytes_ = 0;
    }

  private:
    static constexpr size_t kLeastBytes = 64 << 20;

    void* start_ = nullptr;
    size_t bytes_ = 0;
};

// A short task would spend a third of its time on fresh pages, so a small arena stays for the next.
inline thread_local Arena kept_arena;

struct ReleaseIfLarge {
    ~ReleaseIfLarge() {
        if (!kept_arena.is_small()) kept_arena.release();
    }
};

}  // namespace distmhd
