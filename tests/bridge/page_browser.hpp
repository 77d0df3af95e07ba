#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "system/process.hpp"

namespace cellkeeper::test {

/// A headless Chromium with one tab, driven through chromedriver. It can reach only 127.0.0.1,
/// and ends with this object or the test program. Elements are named by CSS selectors.
class Browser {
public:
    /// Everything that it writes goes into that directory.
    explicit Browser(const std::filesystem::path& home);
    Browser(const Browser&) = delete;
    ~Browser();

    void open(const std::string& url);
    void set_width(int pixels);
    /// These two act as a person would, so the element must be visible and uncovered.
    void click(const std::string& selector);
    void type(const std::string& selector, const std::string& text);
    void accept_question();

    nlohmann::json evaluate(const std::string& expression);
    /// What is visible of the element's text, or a field's value.
    std::string text(const std::string& selector);
    /// Waits for that to contain the text.
    [[nodiscard]] testing::AssertionResult shows(const std::string& selector,
                                                 const std::string& expected);
    /// Waits for an element to match.
    [[nodiscard]] bool has(const std::string& selector);
    /// The console's errors and warnings since the last call.
    std::vector<std::string> complaints();

private:
    void start_driver(const std::filesystem::path& home);
    nlohmann::json post(const std::string& path, const nlohmann::json& body);
    std::string element(const std::string& selector);

    std::optional<Process> driver_;
    std::string url_;
};

}  // namespace cellkeeper::test
