#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

namespace cellkeeper {

/// Its message names the file and the cause.
class FileError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Comes before open(), since merely opening or reading a device can act on it. Throws FileError.
void require_file_or_pipe(const std::filesystem::path& path);

/// The bytes of a file or a pipe. Throws FileError past `max_bytes`, and when a pipe has not
/// ended within two seconds.
std::string read_file(const std::filesystem::path& path, std::size_t max_bytes);

/// After a power cut the file is either the old one or the new one. Creates the directory.
/// Throws FileError.
void write_file_atomically(const std::filesystem::path& path, std::string_view bytes);

/// A broken link counts too.
bool is_present(const std::filesystem::path& path);

/// Renames a file to the first free of NAME.bad, NAME.bad2 and so on. Returns that, or nothing if
/// the file has gone. Throws FileError.
std::optional<std::filesystem::path> set_aside(const std::filesystem::path& path);

}  // namespace cellkeeper
