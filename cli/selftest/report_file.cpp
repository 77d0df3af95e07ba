#include "cli/selftest/report_file.hpp"

#include <cerrno>
#include <system_error>

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include "cli/common/command.hpp"

namespace cellkeeper::cli::selftest {

ReportFile::ReportFile(const std::optional<std::string>& path) {
    for (unsigned number = 1; !file_.is_open(); ++number) {
        path_ = path.value_or(fmt::format("cellkeeper-selftest{}.json",
                                          number == 1 ? "" : fmt::format("-{}", number)));
        const int descriptor = ::open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
        if (descriptor < 0 && (path || errno != EEXIST)) {
            fail(errno);
        }
        file_ = FileDescriptor(descriptor);
    }
}

ReportFile::~ReportFile() {
    if (!is_saved_) {
        ::unlink(path_.c_str());
    }
}

void ReportFile::save(std::string_view text) {
    while (!text.empty()) {
        const ssize_t written = ::write(file_.get(), text.data(), text.size());
        if (written < 0) {
            fail(errno);
        }
        text.remove_prefix(static_cast<std::size_t>(written));
    }
    if (::fsync(file_.get()) != 0) {
        fail(errno);
    }
    is_saved_ = true;
}

void ReportFile::fail(int error) const {
    throw Failure(
        Cause::failed,
        fmt::format("cannot write the report to {}: {}; choose another file with --report", path_,
                    error == EEXIST ? "it exists, and is never replaced"
                                    : std::generic_category().message(error)));
}

}  // namespace cellkeeper::cli::selftest
