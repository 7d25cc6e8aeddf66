// `merge_sources`: a fold over the rows of each source, which holds one batch at a time.
#pragma once

#include <unordered_map>

#include "runtime/joining.hpp"

namespace restless {

class Merge {
  public:
    Rows merged;        // the best row of each vertex: by value, then by arrival, then by source
    Large<Row> rivals;  // those of other sources that may yet take a vertex from the one that leads

    explicit Merge(Request &request) : question_(request.question) {
        Numbers open;
        optional<Rows> joined = request.keeps_rows ? std::nullopt : Joining(request).solve(open);
        if (joined) {
            add(*joined);
            request.ends = open, request.question.targets = {Details::pointer(request.ends), open.size()};
        }
        if (!joined || !open.empty())
            request.batches([&](Rows rows) { add(rows), request.supervisor.require(n_bytes_, true); });
        finish();
    }

  private:
    using Key = std::tuple<uint32_t, uint32_t, int64_t>;
    struct Hash {
        size_t operator()(const Key &key) const {
            return std::get<0>(key) + (std::get<1>(key) + 64 * uint64_t(std::get<2>(key))) * 0x9E3779B97F4A7C15;
        }
    };
    struct Contest {
        optional<Row> best, rival;  // the rival is the unproven row most likely to win
        Large<Step> steps;
    };

    Key key_of(const Row &row) const {
        return {row.target, question_.rows == RESTLESS_PER_PAIR ? 0 : row.hops,
                question_.rows == RESTLESS_PER_ARRIVAL ? row.bound : 0};
    }

    auto rank_of(const Row &row) const {
        return std::tuple(!row.found, row.found ? value_of(row, question_) : bound_of(row, question_),
                          row.found ? row.time : 0, row.source);
    }

    void add(const Rows &batch) {
        for (const Row &row : batch.rows) {
            poll();
            Contest &contest = contests_[key_of(row)];
            if (!contest.best) n_bytes_ += 2 * sizeof(Contest) + (question_.paths ? row.hops * sizeof(Step) : 0);
            if (!contest.best || rank_of(row) < rank_of(*contest.best)) {
                contest.best = row;
                auto first = batch.steps.begin() + row.first_step;
                contest.steps.assign(first, first + (question_.paths && row.found ? row.hops : 0));
            }
            if (row.proven) continue;
            rivals.push_back(row), n_bytes_ += sizeof row;
            if (!contest.rival || std::pair(bound_of(row, question_), row.source) <
                                      std::pair(bound_of(*contest.rival, question_), contest.rival->source))
                contest.rival = row;
        }
    }

    void finish() {
        for (auto &[key, contest] : contests_) {
            poll();
            Row &best = *contest.best;
            if (contest.rival &&
                !(question_.objective == RESTLESS_ANY_PATH && best.found)) {  // then one path settles a vertex
                i128 value = value_of(best, question_), bound = bound_of(*contest.rival, question_);
                bool may_win_tie = question_.objective != RESTLESS_EARLIEST || contest.rival->source < best.source;
                best.proven &= bound > value || (bound == value && !may_win_tie);
                if (bound < bound_of(best, question_)) best.bound = contest.rival->bound;
            }
            best.first_step = merged.steps.size();
            merged.rows.push_back(best);
            merged.steps.insert(merged.steps.end(), contest.steps.begin(), contest.steps.end());
        }
        sort_stoppably(merged.rows.begin(), merged.rows.end(), [&](const Row &a, const Row &b) {
            return std::pair(a.source, key_of(a)) < std::pair(b.source, key_of(b));
        });
        auto has_lost = [&](const Row &rival) {
            const Row &leader = *contests_[key_of(rival)].best;
            return leader.proven || leader.source == rival.source;
        };
        rivals.erase(std::remove_if(rivals.begin(), rivals.end(), has_lost), rivals.end());
    }

    const restless_question &question_;
    std::unordered_map<Key, Contest, Hash> contests_;
    size_t n_bytes_ = 0;
};

}  // namespace restless
