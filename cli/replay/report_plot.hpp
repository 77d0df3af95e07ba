#pragma once

#include <functional>
#include <string>
#include <vector>

#include "cli/replay/log_traces.hpp"

namespace cellkeeper::cli {

using SliceValue = std::function<double(const LogSlice&)>;

/// A plot's texts go into the page as they are, so none may come from the user.
struct PlotLine {
    std::string name;
    std::string css_class;
    SliceValue value;
};

struct ReportPlot {
    std::string title;
    std::vector<PlotLine> lines;  ///< the last is drawn on top
    SliceValue band_from;         ///< optional, as is band_to
    SliceValue band_to;
    double least_range = 0;  ///< so that noise does not fill the plot
};

/// An inline SVG of the slices, of which there must be some. Empty if no value is known.
std::string plot_slices(const ReportPlot& plot, const std::vector<LogSlice>& slices,
                        bool has_dates);

}  // namespace cellkeeper::cli
