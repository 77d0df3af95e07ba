#include "bridge/history/archive.hpp"

#include <fmt/core.h>

#include "bridge/history/database.hpp"
#include "service/journal.hpp"

namespace cellkeeper::bridge {
namespace {

/// Pruning reads the whole file and dirties pages of its own.
constexpr unsigned writes_per_pruning = 36;

}  // namespace

void Archive::add(const Batch& minutes) {
    for (const auto& [key, summary] : minutes) {
        for (const Tier& tier : tiers) {
            add_to_batch(unwritten_[tier.step_s], tier, key.first, key.second, summary);
        }
    }
}

void Archive::write(std::int64_t now_s) {
    if (unwritten_.empty()) {
        with_database([](const Database&) {});  // only to report trouble early
        return;
    }
    const bool written = with_database([&](const Database& database) {
        database.begin();
        for (const Tier& tier : tiers) {
            // First, so that a full disk has the freed pages to offer.
            if (writes_ % writes_per_pruning == 0 || failure_reported_) {
                database.prune(tier, now_s);
            }
            database.add(tier, unwritten_[tier.step_s]);
        }
        database.commit();
    });
    if (written) {
        unwritten_.clear();
        ++writes_;
        if (std::exchange(failure_reported_, false)) {
            journal::info("the history is being written again");
        }
    }
}

Timeline Archive::read(const std::string& pack, const Tier& tier, std::int64_t now_s) {
    Timeline timeline(tier, now_s);
    with_database([&](const Database& database) {
        timeline.points.assign(timeline.points.size(), {});
        database.read(pack, timeline);
    });
    if (const auto batch = unwritten_.find(tier.step_s); batch != unwritten_.end()) {
        for (const auto& [key, summary] : batch->second) {
            if (key.second == pack) {
                timeline.add(key.first, summary);
            }
        }
    }
    return timeline;
}

// The file is opened for each job: no cache stays in memory, and a card that comes back is found.
bool Archive::with_database(const std::function<void(const Database&)>& work) {
    try {
        std::filesystem::create_directories(std::filesystem::absolute(file_).parent_path());
        try {
            work(Database(file_));
        } catch (const sqlite::UnusableFile& error) {
            set_aside(error.suffix, error.what());
            work(Database(file_));
        }
        return true;
    } catch (const std::runtime_error& error) {
        if (!std::exchange(failure_reported_, true)) {
            journal::warning(
                fmt::format("cannot keep the history in {}: {}", file_.native(), error.what()));
        }
        return false;
    }
}

void Archive::set_aside(const std::string& suffix, const std::string& cause) const {
    const std::string aside = file_.native() + suffix;
    std::filesystem::rename(file_, aside);
    for (const char* companion : {"-journal", "-wal", "-shm"}) {
        std::error_code absent;
        std::filesystem::rename(file_.native() + companion, aside + companion, absent);
    }
    journal::warning(
        fmt::format("the history starts anew ({}); the old file is kept as {}", cause, aside));
}

}  // namespace cellkeeper::bridge
