#include "study/output_file.hpp"

#include <cerrno>
#include <system_error>

#include <fmt/core.h>

#include "text/files.hpp"
#include "text/text.hpp"

namespace cellkeeper::study {

OutputFile::OutputFile(const std::filesystem::path& path)
    : path_(path), stream_(path, std::ios::app) {
    check();
}

void OutputFile::write(std::string_view bytes) {
    if (std::filesystem::is_regular_file(path_)) {
        std::filesystem::resize_file(path_, 0);
    }
    stream_ << bytes << std::flush;
    check();
}

void OutputFile::check() const {
    if (!stream_) {
        const std::string cause = std::generic_category().message(errno);
        throw FileError(fmt::format("cannot write {}: {}", printable(path_.native()), cause));
    }
}

}  // namespace cellkeeper::study
