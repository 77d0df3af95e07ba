#pragma once

#include <filesystem>
#include <fstream>
#include <string_view>

namespace cellkeeper::study {

/// Where a result goes: a file, a pipe or /dev/stdout. It is opened before a long run, so that a
/// bad path is refused at once, but keeps what it holds until write(). Throws FileError.
class OutputFile {
public:
    explicit OutputFile(const std::filesystem::path& path);
    void write(std::string_view bytes);

private:
    void check() const;

    std::filesystem::path path_;
    std::ofstream stream_;
};

}  // namespace cellkeeper::study
