#include "service/journal.hpp"

#include <cstdlib>
#include <ranges>
#include <string>
#include <utility>

#include <fmt/core.h>
#include <sys/stat.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "service/line_writer.hpp"
#include "text/text.hpp"

namespace cellkeeper::journal {
namespace {

/// A program that a service starts inherits the variable, even if its output goes elsewhere.
bool stderr_is_the_journal() {
    const char* const stream = ::secure_getenv("JOURNAL_STREAM");
    struct stat status{};
    return stream != nullptr && ::fstat(STDERR_FILENO, &status) == 0 &&
           stream == fmt::format("{}:{}", status.st_dev, status.st_ino);
}

LineWriter& standard_error() {
    static LineWriter writer(STDERR_FILENO);
    return writer;
}

std::function<void(std::string_view)>& diversion() {
    static std::function<void(std::string_view)> reader;
    return reader;
}

void write(std::string_view priority, std::string_view text) {
    if (diversion()) {
        diversion()(text);
        return;
    }
    static const bool to_journal = stderr_is_the_journal();
    std::string lines;
    for (const auto line : std::views::split(text, '\n')) {
        lines += to_journal ? priority : "";
        lines += printable({line.begin(), line.end()});
        lines += '\n';
    }
    standard_error().add(lines);
}

}  // namespace

void info(std::string_view text) {
    write(SD_INFO, text);
}

void warning(std::string_view text) {
    write(SD_WARNING, text);
}

void error(std::string_view text) {
    write(SD_ERR, text);
}

void flush() {
    standard_error().flush(1s);
}

void divert(std::function<void(std::string_view)> reader) {
    diversion() = std::move(reader);
}

}  // namespace cellkeeper::journal
