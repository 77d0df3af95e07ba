#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include <termios.h>

#include "cli/common/style.hpp"

namespace cellkeeper::cli {

/// Whoever read the output has left, which is no error.
struct OutputClosed {};

/// To standard output, unbuffered. Throws OutputClosed, or Failure if the write fails otherwise.
void print(std::string_view text);

/// Whether standard output is a terminal that can move its cursor.
bool output_is_screen();

/// From the locale, NO_COLOR and TERM.
Style output_style();

/// Redraws some lines in place, leaving what is above them in view, and puts the terminal back as
/// it was when it goes.
class Screen {
public:
    explicit Screen(Style style);
    ~Screen();
    Screen(const Screen&) = delete;
    Screen& operator=(const Screen&) = delete;

    [[nodiscard]] static Size size();
    void draw(const Lines& lines);

private:
    Style style_;
    std::optional<termios> saved_modes_;
    std::size_t rows_drawn_ = 0;
};

}  // namespace cellkeeper::cli
