// Numbers distinct keys of one length in the order of their first sight. It compares whole keys, never hashes alone.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "core/random.hpp"

namespace distmhd {

class Numbering {
  public:
    uint32_t number(std::span<const uint64_t> key) {
        if (table_.empty()) words_ = key.size(), table_.assign(8, kEmpty);
        uint32_t& entry = find(key.data());
        if (entry != kEmpty) return entry;
        entry = size_++;
        keys.insert(keys.end(), key.begin(), key.end());
        if (2 * size_ > table_.size()) {
            table_.assign(2 * table_.size(), kEmpty);
            for (uint32_t s = 0; s < size_; s++) find(this->key(s)) = s;
        }
        return size_ - 1;
    }

    size_t size() const { return size_; }
    const uint64_t* key(size_t number) const { return &keys[number * words_]; }

    std::vector<uint64_t> keys;

  private:
    static constexpr uint32_t kEmpty = UINT32_MAX;

    uint32_t& find(const uint64_t* wanted) {
        uint64_t hash = 0;
        for (size_t w = 0; w < words_; w++) hash = mix(hash ^ wanted[w]);
        for (;; hash++) {
            uint32_t& entry = table_[hash & (table_.size() - 1)];
            if (entry == kEmpty) return entry;
            const uint64_t* other = key(entry);
            size_t w = 0;
            while (w < words_ && wanted[w] == other[w]) w++;
            if (w == words_) return entry;
        }
    }

    size_t words_ = 0, size_ = 0;
    std::vector<uint32_t> table_;
};

}  // namespace distmhd
