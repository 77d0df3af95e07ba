#include "store/policy_file.hpp"

#include <utility>

#include <fmt/core.h>

#include "text/text.hpp"

namespace cellkeeper {
namespace {

constexpr std::size_t max_policy_bytes = std::size_t{64} * 1024;

}  // namespace

PolicyFile::PolicyFile(const std::filesystem::path& state_dir, const std::string& pack, Disk& disk)
    : disk_(&disk),
      path_(state_dir / (pack + ".policy.json")),
      spare_path_(path_.native() + ".spare") {}

PolicyFile::Content PolicyFile::load() {
    if (!disk_->has(path_)) {
        return {};
    }
    auto stored = read(path_);
    if (stored) {
        return {.stored = std::move(*stored)};
    }
    is_damaged_ = true;
    auto spare = read(spare_path_);
    Content content{
        .needs_writing = spare.has_value(),
        .notices = {fmt::format("{} is unusable ({}); {} applies", printable(path_.native()),
                                stored.error(),
                                spare ? "its spare copy" : "the configuration file's policy")}};
    try {
        if (spare) {
            content.stored = std::move(*spare);
        } else {
            set_damaged_file_aside(content.notices);
        }
    } catch (const FileError& error) {
        content.notices.emplace_back(error.what());
    }
    return content;
}

PolicyFile::Written PolicyFile::save(const Write& write) {
    const std::string bytes = to_json(write.stored);
    Written written;
    bool spare_is_written = false;
    try {
        // Write the spare first. If that fails, the refused change has not reached the main file.
        disk_->write(spare_path_, bytes);
        spare_is_written = true;
        set_damaged_file_aside(written.notices);
        disk_->write(path_, bytes);
    } catch (const FileError& error) {
        written.error = error.what();
        if (spare_is_written && !write.is_in_force) {
            withdraw_spare(written.notices);
        }
    }
    return written;
}

std::expected<StoredPolicy, std::string> PolicyFile::read(const std::filesystem::path& path) {
    try {
        return parse_stored_policy(disk_->read(path, max_policy_bytes));
    } catch (const FileError& error) {
        return std::unexpected(error.what());
    }
}

void PolicyFile::set_damaged_file_aside(std::vector<std::string>& notices) {
    if (const auto aside = is_damaged_ ? disk_->set_aside(path_) : std::nullopt) {
        notices.push_back("the unusable stored policy is kept as " + printable(aside->native()));
    }
    is_damaged_ = false;
}

void PolicyFile::withdraw_spare(std::vector<std::string>& notices) {
    try {
        disk_->remove(spare_path_);
    } catch (const FileError& error) {
        notices.emplace_back(error.what());
    }
}

}  // namespace cellkeeper
