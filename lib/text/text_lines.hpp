#pragma once

#include <cstddef>
#include <deque>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>

namespace cellkeeper {

/// The lines of a text file or pipe of any length and encoding, read a block at a time.
class TextLines {
public:
    static constexpr std::size_t max_line_bytes = std::size_t{256} * 1024;

    struct Line {
        std::string text;
        std::size_t number = 0;
        bool ended = true;  ///< false where the file, or a logger's power, stopped in mid-line
    };

    /// Both throw FileError.
    explicit TextLines(const std::filesystem::path& path);
    std::optional<Line> next();

    /// What has been read beyond the last line given out.
    [[nodiscard]] const std::deque<Line>& ahead() const { return lines_; }

private:
    std::string read_whole_lines();
    void add_lines(std::string_view bytes);
    [[noreturn]] void fail(std::string_view cause) const;

    std::filesystem::path path_;
    std::ifstream file_;
    std::string leftover_;
    std::size_t unit_bytes_ = 0;
    std::deque<Line> lines_;
    std::size_t line_count_ = 0;
};

}  // namespace cellkeeper
