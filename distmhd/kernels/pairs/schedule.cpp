#include "pairs/schedule.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/pulse.hpp"
#include "core/random.hpp"

namespace distmhd {

namespace {

constexpr uint32_t kNone = UINT32_MAX;
constexpr int kCandidatesTried = 8;
// A child state that more pieces than this use says little about which of them belong together.
constexpr size_t kCommonState = 2048;

struct BlockSize {
    size_t child_states, segments;
};

// Small blocks fit a 1 MB cache whole, and are best where the ways fall into clusters. Where they do not, a large
// block at least uses each entry for all the ways of the second side.
constexpr BlockSize kSmall{96, 512}, kLarge{kMostChildStates, kMostSegments};

// A segment before it has a block. Child states are numbered in one range, the right child's after the left's.
struct Piece {
    uint32_t state;
    std::span<const Way> ways;
};

struct Group {
    std::vector<Piece> pieces;
    std::vector<uint32_t> children;
};

// Grows groups greedily: the next piece is one that needs few child states beyond those of the group.
class Grouper {
  public:
    Grouper(std::vector<Piece> pieces, uint32_t left_width, uint32_t right_width, Pulse& pulse)
        : pieces_(std::move(pieces)),
          left_width_(left_width),
          pulse_(pulse),
          starts_(left_width + right_width + 2),
          in_group_(left_width + right_width),
          lacking_(pieces_.size()) {
        for (const Piece& piece : pieces_) for_children(piece, [&](uint32_t c) { starts_[c + 2]++; });
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        users_.resize(starts_.back());
        for (uint32_t p = 0; p < pieces_.size(); p++)
            for_children(pieces_[p], [&](uint32_t c) { users_[starts_[c + 1]++] = p; });
    }

    std::vector<Group> groups(BlockSize size) {
        std::vector<Group> all;
        taken_.assign(pieces_.size(), false);
        ends_.assign(starts_.begin() + 1, starts_.end());
        first_left_ = 0;
        for (uint32_t p = choose(); p != kNone; p = choose()) {
            Group& group = all.emplace_back();
            do take(p, group);
            while (group.pieces.size() < size.segments && (p = choose()) != kNone &&
                   group.children.size() + missing(p) <= size.child_states);
            for (uint32_t c : group.children) in_group_[c] = false;
            for (uint32_t touched : touched_) lacking_[touched] = 0;
            pulse_.spend(touched_.size() + 20 * group.pieces.size());
            touched_.clear(), complete_.clear(), frontier_.clear();
        }
        return all;
    }

    // About how many child entries a pass packs if both sides have these groups.
    double packed_cells(const std::vector<Group>& groups) const {
        double counts[2] = {}, ways = 0, packed = 0;
        for (const Group& group : groups) {
            for (uint32_t c : group.children) counts[c >= left_width_]++;
            for (const Piece& piece : group.pieces) ways += piece.ways.size();
        }
        for (double count : counts)
            packed += count * (count * count <= double(kPackedCells) * groups.size() * groups.size() ? count : ways);
        return packed;
    }

  private:
    template <class Visit>
    void for_children(const Piece& piece, Visit visit) const {
        for (Way way : piece.ways) visit(way.left), visit(left_width_ + way.right);
    }

    size_t missing(uint32_t p) const {
        size_t count = 0;
        for_children(pieces_[p], [&](uint32_t c) { count += !in_group_[c]; });
        return count;
    }

    // A random piece that uses a random child state of the group. Both lists shed what is used up on the way.
    uint32_t neighbour() {
        while (!frontier_.empty()) {
            uint32_t& c = frontier_[random_.below(frontier_.size())];
            while (ends_[c] > starts_[c]) {
                uint32_t& user = users_[starts_[c] + random_.below(ends_[c] - starts_[c])];
                if (!taken_[user]) return user;
                std::swap(user, users_[--ends_[c]]);
            }
            c = frontier_.back(), frontier_.pop_back();
        }
        return kNone;
    }

    uint32_t choose() {
        for (; !complete_.empty(); complete_.pop_back())
            if (!taken_[complete_.back()]) return complete_.back();
        uint32_t best = kNone;
        double best_share = 2;
        for (uint32_t tries = 0, p; tries < kCandidatesTried && (p = neighbour()) != kNone; tries++)
            if (double share = missing(p) / (2.0 * pieces_[p].ways.size()); share < best_share)
                best_share = share, best = p;
        while (first_left_ < pieces_.size() && taken_[first_left_]) first_left_++;
        return best != kNone || first_left_ == pieces_.size() ? best : first_left_;
    }

    void take(uint32_t p, Group& group) {
        taken_[p] = true;
        group.pieces.push_back(pieces_[p]);
        for_children(pieces_[p], [&](uint32_t c) {
            if (in_group_[c]) return;
            in_group_[c] = true;
            group.children.push_back(c);
            if (common(c)) return;
            frontier_.push_back(c);
            for (uint32_t k = starts_[c]; k < ends_[c]; k++) {
                uint32_t user = users_[k], needed = 0;
                if (taken_[user]) continue;
                if (!lacking_[user]) {
                    touched_.push_back(user);
                    for_children(pieces_[user], [&](uint32_t other) { needed += !common(other); });
                    lacking_[user] = needed + 1;
                }
                if (--lacking_[user] == 1) complete_.push_back(user);
            }
        });
    }

    // The states of a narrow child are soon all in the group, so they do not guide it.
    bool common(uint32_t c) const {
        size_t width = c < left_width_ ? left_width_ : in_group_.size() - left_width_;
        return width <= 16 || starts_[c + 1] - starts_[c] > kCommonState;
    }

    std::vector<Piece> pieces_;
    uint32_t left_width_, first_left_ = 0;
    Pulse& pulse_;
    Random random_{0};
    std::vector<uint32_t> starts_, ends_, users_, touched_, complete_, frontier_;
    std::vector<uint8_t> in_group_, taken_;
    std::vector<uint8_t> lacking_;  // 0 until a piece is touched, and then one more than the child states it lacks.
};

// The pieces in the order of the node's table, so that blocks tend to write to neighbouring entries.
std::vector<Piece> pieces_of(const Node& node, const std::vector<uint32_t>& number) {
    std::vector<uint32_t> by_number(node.width);
    for (uint32_t s = 0; s < node.width; s++) by_number[number[s]] = s;
    std::vector<Piece> pieces;
    for (uint32_t s : by_number) {
        auto ways = node.ways_of(s);
        for (size_t k = 0; k < ways.size(); k += kSegmentWays)
            pieces.push_back({number[s], ways.subspan(k, std::min<size_t>(kSegmentWays, ways.size() - k))});
    }
    return pieces;
}

void schedule_join(const Circuit& circuit, size_t v, Schedule& all, Pulse& pulse) {
    const Node& node = circuit.nodes[v];
    NodeSchedule& out = all[v];
    uint32_t left_width = circuit.nodes[node.left].width, right_width = circuit.nodes[node.right].width;
    std::vector<uint32_t> number(left_width + right_width, kNone);
    std::vector<uint16_t> local(number.size());
    std::vector<uint8_t> is_begun(node.width);
    uint32_t numbered[2] = {0, 0};
    Grouper grouper(pieces_of(node, out.number), left_width, right_width, pulse);
    std::vector<Group> groups = grouper.groups(kSmall);
    double least = double(left_width) * left_width + double(right_width) * right_width;
    if (grouper.packed_cells(groups) > 3 * least + 1e5) {
        std::vector<Group> large = grouper.groups(kLarge);
        if (1.5 * grouper.packed_cells(large) < grouper.packed_cells(groups)) groups = std::move(large);
    }
    for (auto& [pieces, children] : groups) {
        uint32_t counts[2] = {0, 0};
        for (uint32_t c : children)
            if (number[c] == kNone) number[c] = numbered[c >= left_width]++;
        std::sort(children.begin(), children.end(), [&](uint32_t a, uint32_t b) {
            return std::pair(a >= left_width, number[a]) < std::pair(b >= left_width, number[b]);
        });
        for (uint32_t c : children) local[c] = counts[c >= left_width]++, out.child_states.push_back(number[c]);
        // Segments of one size stand together, so that the inner loop's length is predictable.
        std::stable_sort(pieces.begin(), pieces.end(), [](const Piece& a, const Piece& b) {
            return std::pair(a.ways.size(), a.state) < std::pair(b.ways.size(), b.state);
        });
        for (const Piece& piece : pieces) {
            Segment& segment = out.segments.emplace_back();
            segment.state = piece.state, segment.first = !std::exchange(is_begun[piece.state], true);
            for (Way way : piece.ways) segment.ways[segment.size++] = {local[way.left], local[left_width + way.right]};
        }
        out.blocks.push_back({nullptr, nullptr, nullptr, uint32_t(pieces.size()), counts[0], counts[1]});
    }
    const Segment* segments = out.segments.data();
    const uint32_t* states = out.child_states.data();
    for (Block& block : out.blocks) {
        block.segments = segments, block.lefts = states, block.rights = states + block.left_count;
        segments += block.segment_count, states += block.left_count + block.right_count;
    }
    all[node.left].number.assign(number.begin(), number.begin() + left_width);
    all[node.right].number.assign(number.begin() + left_width, number.end());
}

}  // namespace

Schedule schedule(const Circuit& circuit) {
    Pulse pulse;
    Schedule all(circuit.nodes.size());
    all.back().number.resize(circuit.nodes.back().width);
    std::iota(all.back().number.begin(), all.back().number.end(), 0);
    for (size_t v = circuit.root(); v >= circuit.variables; v--) schedule_join(circuit, v, all, pulse);
    return all;
}

}  // namespace distmhd
