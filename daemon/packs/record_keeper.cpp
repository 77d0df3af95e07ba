#include "daemon/packs/record_keeper.hpp"

#include <algorithm>

#include "service/journal.hpp"

namespace cellkeeper {
namespace {

constexpr Duration record_retry_delay = 1min;

bool holds(Disk& disk, const std::filesystem::path& path, const std::string& bytes) {
    try {
        return disk.read(path, max_record_bytes) == bytes;
    } catch (const FileError&) {
        return false;
    }
}

/// Returns the error, if there is one.
std::optional<std::string> store(Disk& disk, const std::filesystem::path& path,
                                 const std::string& bytes) {
    try {
        if (bytes.empty()) {
            disk.remove(path);
        } else if (!holds(disk, path, bytes)) {
            disk.write(path, bytes);
        }
        return std::nullopt;
    } catch (const FileError& error) {
        return error.what();
    }
}

}  // namespace

std::vector<std::filesystem::path> record_paths(const Paths& paths) {
    if (paths.runtime_dir.empty() || paths.runtime_dir == paths.state_dir) {
        return {paths.state_dir / "running.toml"};
    }
    return {paths.runtime_dir / "running.toml", paths.state_dir / "running.toml"};
}

Record load_record(const Paths& paths, Disk& disk) {
    Record record;
    for (const auto& path : record_paths(paths)) {
        std::vector<std::string> problems;
        try {
            if (disk.has(path)) {
                for (const RecordedPack& pack :
                     parse_record(disk.read(path, max_record_bytes), path.native(), problems)) {
                    add_by_place(record.places, pack);
                }
            }
        } catch (const FileError& error) {
            problems.emplace_back(error.what());
        }
        if (!problems.empty()) {
            std::ranges::for_each(problems, journal::error);
            journal::error("a pack that only this record lists may still be bleeding");
            record.unreadable.push_back(path);
        }
    }
    return record;
}

void set_aside_unreadable(const Record& record, Disk& disk) {
    for (const auto& path : record.unreadable) {
        try {
            if (const auto aside = disk.set_aside(path)) {
                journal::warning("the unusable record is kept as " + aside->native());
            }
        } catch (const FileError& error) {
            journal::warning(error.what());
        }
    }
}

void replace_record(const std::filesystem::path& path, const RecordedPacks& packs, Disk& disk) {
    if (const auto error = store(disk, path, to_record(packs))) {
        journal::warning(*error);
    }
}

void add_by_place(std::vector<RecordedPacks>& places, const RecordedPack& pack) {
    const auto place = std::ranges::find_if(places, [&](const RecordedPacks& others) {
        return share_a_chip(others.front().config.hardware, pack.config.hardware);
    });
    if (place != places.end()) {
        add_once(*place, pack);
    } else if (!pack.config.hardware.simulated()) {
        places.push_back({pack});
    }
}

RecordKeeper::RecordKeeper(const Paths& paths, Platform& platform) : platform_(platform) {
    for (const auto& path : record_paths(paths)) {
        copies_.push_back(std::make_unique<Copy>(path, platform));
    }
}

void RecordKeeper::set(const RecordedPacks& all, const RecordedPacks& lasting) {
    for (const auto& copy : copies_) {
        copy->wanted = to_record(copy == copies_.front() ? all : lasting);
    }
    work();
}

void RecordKeeper::work() {
    for (const auto& copy : copies_) {
        copy->worker.run_sequels();
        const bool retries =
            copy->failed_at && platform_.now() >= *copy->failed_at + record_retry_delay;
        if (!copy->is_writing && (copy->tried != copy->wanted || retries)) {
            write(*copy);
        }
    }
}

bool RecordKeeper::is_writing() const {
    return !std::ranges::all_of(copies_, &Copy::is_settled);
}

void RecordKeeper::write(Copy& copy) {
    copy.is_writing = true;
    copy.tried = copy.wanted;
    copy.worker.post([this, &copy, bytes = copy.wanted.value()] {
        return [this, &copy, error = store(platform_.disk(), copy.path, bytes)] {
            if (error && !copy.failed_at) {
                journal::warning(*error +
                                 "; a pack that is taken out of the configuration file "
                                 "may be missed by the safe stop");
            }
            copy.failed_at = error ? std::optional(platform_.now()) : std::nullopt;
            copy.is_writing = false;
        };
    });
}

}  // namespace cellkeeper
