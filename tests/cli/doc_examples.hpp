#pragma once

#include <string>
#include <vector>

namespace cellkeeper::test {

struct DocExample {
    std::string place;  ///< "docs/guide.md:6"
    std::string text;
};

/// Each example of the daemon's file in the README, the docs and the man pages, and the example
/// file, both as shipped and with its optional lines on. A line "# or" parts two examples.
std::vector<DocExample> find_doc_examples();

/// The files that an example can stand for: a pack without a `device` is a fragment, and gets the
/// keys that it lacks from a plain pack. There is one file for each kind of chip.
std::vector<std::string> completions_of(const std::string& example);

}  // namespace cellkeeper::test
