#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/file_descriptor.hpp"

namespace cellkeeper::cli::selftest {

/// A new file, made before the test so that minutes are not spent on a report that cannot be saved.
/// It never replaces a file or follows a link, and is removed again unless it is saved whole.
class ReportFile {
public:
    /// Without a path: the first free of cellkeeper-selftest.json, cellkeeper-selftest-2.json and
    /// so on, in the working directory. Throws Failure.
    explicit ReportFile(const std::optional<std::string>& path);
    ~ReportFile();
    ReportFile(const ReportFile&) = delete;
    ReportFile& operator=(const ReportFile&) = delete;

    [[nodiscard]] const std::string& path() const { return path_; }

    /// Once. Throws Failure.
    void save(std::string_view text);

private:
    [[noreturn]] void fail(int error) const;

    std::string path_;
    FileDescriptor file_;
    bool is_saved_ = false;
};

}  // namespace cellkeeper::cli::selftest
