// Makes the directory $FAULTY_DIRECTORY full while a file of its name plus ".full" exists, and
// likewise ".read-only" and ".stalled". Mounting a real one takes privileges, and root ignores
// permissions.

#include <array>
#include <cerrno>
#include <cstdarg>
#include <cstdlib>
#include <string>

#include <linux/fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace {

const char* faulty_directory() {
    return ::secure_getenv("FAULTY_DIRECTORY");
}

bool is_marked(const char* marker, const std::string& path) {
    const char* const directory = faulty_directory();
    return directory != nullptr && path.starts_with(directory) &&
           ::access((std::string(directory) + marker).c_str(), F_OK) == 0;
}

bool fails_with(int error, const std::string& path) {
    if (!is_marked(error == ENOSPC ? ".full" : ".read-only", path)) {
        return false;
    }
    errno = error;
    return true;
}

/// Empty unless there is a faulty directory.
std::string path_of(int fd) {
    std::array<char, 512> path{};
    if (faulty_directory() == nullptr || ::readlink(("/proc/self/fd/" + std::to_string(fd)).c_str(),
                                                    path.data(), path.size() - 1) < 0) {
        return {};
    }
    return path.data();
}

int open_unless_read_only(const char* path, int flags, std::va_list arguments) {
    const unsigned mode = (flags & O_CREAT) != 0 ? va_arg(arguments, unsigned) : 0;
    if ((flags & O_ACCMODE) != O_RDONLY && fails_with(EROFS, path)) {
        return -1;
    }
    return static_cast<int>(::syscall(SYS_openat, AT_FDCWD, path, flags, mode));
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" int open64(const char* path, int flags, ...) {
    std::va_list arguments;
    va_start(arguments, flags);
    const int result = open_unless_read_only(path, flags, arguments);
    va_end(arguments);
    return result;
}

extern "C" ssize_t write(int fd, const void* bytes, size_t count) {
    return fails_with(ENOSPC, path_of(fd)) ? -1 : ::syscall(SYS_write, fd, bytes, count);
}

extern "C" int fsync(int fd) {
    while (is_marked(".stalled", path_of(fd))) {
        ::usleep(20'000);
    }
    return static_cast<int>(::syscall(SYS_fsync, fd));
}

extern "C" int rename(const char* from, const char* to) noexcept {
    return fails_with(EROFS, from)
               ? -1
               : static_cast<int>(::syscall(SYS_renameat2, AT_FDCWD, from, AT_FDCWD, to, 0));
}

extern "C" int unlink(const char* path) noexcept {
    return fails_with(EROFS, path) ? -1
                                   : static_cast<int>(::syscall(SYS_unlinkat, AT_FDCWD, path, 0));
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
