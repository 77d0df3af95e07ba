#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cellkeeper::study {

struct Series {
    std::string name;            ///< one name has one colour in every panel
    std::vector<double> values;  ///< one a day, from day 1; unknown ones are left out
};

struct Panel {
    std::string title;
    std::vector<Series> series;
};

/// A stand-alone SVG with the panels one below the other. Any text is safe in it.
std::string plot_svg(std::string_view title, const std::vector<Panel>& panels);

}  // namespace cellkeeper::study
