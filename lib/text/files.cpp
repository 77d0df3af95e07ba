#include "text/files.hpp"

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/clock.hpp"
#include "text/text.hpp"

namespace cellkeeper {
namespace {

namespace fs = std::filesystem;

constexpr Duration pipe_patience = 2s;

/// Returns a system call's result, or throws its errno.
template <typename Result>
Result checked(Result result) {
    if (result < 0) {
        throw std::system_error(errno, std::generic_category());
    }
    return result;
}

class OpenFile {
public:
    OpenFile(const fs::path& path, int flags)
        : descriptor_(checked(::open(path.c_str(), flags | O_CLOEXEC, 0644))) {}
    OpenFile(const OpenFile&) = delete;
    OpenFile& operator=(const OpenFile&) = delete;
    ~OpenFile() { ::close(descriptor_); }

    [[nodiscard]] int descriptor() const { return descriptor_; }

private:
    int descriptor_;
};

[[noreturn]] void fail(std::string_view verb, const fs::path& path, std::string_view cause) {
    throw FileError(fmt::format("cannot {} {}: {}", verb, printable(path.native()), cause));
}

bool wait_for_data(const OpenFile& file, Instant deadline) {
    while (true) {
        const auto left =
            std::chrono::ceil<std::chrono::milliseconds>(deadline - Instant::clock::now());
        pollfd request{.fd = file.descriptor(), .events = POLLIN};
        const int ready = ::poll(&request, 1, static_cast<int>(std::max(left, 0ms).count()));
        if (ready >= 0 || errno != EINTR) {
            return checked(ready) > 0;
        }
    }
}

std::string read_to_end(const fs::path& path, std::size_t max_bytes) {
    const OpenFile file(path, O_RDONLY | O_NONBLOCK);
    const Instant deadline = Instant::clock::now() + pipe_patience;
    std::string bytes;
    std::array<char, 16384> block{};
    while (bytes.size() <= max_bytes) {
        if (!wait_for_data(file, deadline)) {
            fail("read", path, "it is a pipe that does not end");
        }
        const auto count = checked(::read(file.descriptor(), block.data(), block.size()));
        if (count == 0) {
            return bytes;
        }
        bytes.append(block.data(), static_cast<std::size_t>(count));
    }
    fail("read", path, fmt::format("it is larger than the limit of {} bytes", max_bytes));
}

void sync_directory(const fs::path& directory) {
    checked(::fsync(OpenFile(directory, O_RDONLY | O_DIRECTORY).descriptor()));
}

void write_new_file(const fs::path& path, std::string_view bytes) {
    ::unlink(path.c_str());  // a crash may have left one
    const OpenFile file(path, O_WRONLY | O_CREAT | O_EXCL);
    while (!bytes.empty()) {
        const auto count = checked(::write(file.descriptor(), bytes.data(), bytes.size()));
        bytes.remove_prefix(static_cast<std::size_t>(count));
    }
    checked(::fsync(file.descriptor()));
}

}  // namespace

void require_file_or_pipe(const fs::path& path) {
    struct stat status{};
    if (::stat(path.c_str(), &status) < 0) {
        fail("read", path, std::generic_category().message(errno));
    }
    if (S_ISDIR(status.st_mode)) {
        fail("read", path, "it is a directory, not a file");
    }
    if (!S_ISREG(status.st_mode) && !S_ISFIFO(status.st_mode)) {
        fail("read", path, "it is a device or a socket, not a file");
    }
}

std::string read_file(const fs::path& path, std::size_t max_bytes) {
    try {
        require_file_or_pipe(path);
        return read_to_end(path, max_bytes);
    } catch (const std::system_error& error) {
        fail("read", path, error.code().message());
    }
}

void write_file_atomically(const fs::path& path, std::string_view bytes) {
    const fs::path temporary = path.native() + ".tmp";
    try {
        const fs::path directory = fs::absolute(path).parent_path();
        if (fs::create_directories(directory)) {
            sync_directory(directory.parent_path());
        }
        write_new_file(temporary, bytes);
        fs::rename(temporary, path);
        sync_directory(directory);
    } catch (const std::system_error& error) {
        ::unlink(temporary.c_str());
        fail("write", path, error.code().message());
    }
}

bool is_present(const fs::path& path) {
    std::error_code ignored;
    return fs::exists(fs::symlink_status(path, ignored));
}

std::optional<fs::path> set_aside(const fs::path& path) {
    fs::path aside = path.native() + ".bad";
    for (int copy = 2; is_present(aside); ++copy) {
        aside = fmt::format("{}.bad{}", path.native(), copy);
    }
    std::error_code error;
    fs::rename(path, aside, error);
    if (error && error != std::errc::no_such_file_or_directory) {
        throw FileError(
            fmt::format("cannot set {} aside: {}", printable(path.native()), error.message()));
    }
    return error ? std::nullopt : std::optional(aside);
}

}  // namespace cellkeeper
