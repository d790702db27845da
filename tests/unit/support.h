#pragma once

#include "wcsap/core/errors.h"

#include <doctest/doctest.h>
#include <filesystem>
#include <fstream>
#include <random>

namespace wcsap::test {

/// A folder that goes away with the test.
class Scratch {
public:
    Scratch() : folder_(std::filesystem::temp_directory_path() / "wcsap-test-XXXXXX") {
        REQUIRE(mkdtemp(folder_.data()) != nullptr);
    }
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;
    ~Scratch() {
        std::error_code ignored;
        std::filesystem::remove_all(folder_, ignored);
    }

    [[nodiscard]] const std::string& folder() const { return folder_; }
    [[nodiscard]] std::string path(std::string_view name) const { return folder_ + '/' + std::string(name); }
    /// Gives the file's path.
    std::string write(std::string_view name, std::string_view bytes) const { // NOLINT(modernize-use-nodiscard)
        std::filesystem::create_directories(std::filesystem::path(path(name)).parent_path());
        std::ofstream(path(name), std::ios::binary) << bytes;
        return path(name);
    }

private:
    std::string folder_;
};

/// The message of the error that `work` throws, or "no error".
template <class Error = ConfigError, class Work> std::string error_of(Work work) {
    try {
        work();
    } catch (const Error& error) {
        return error.what();
    }
    return "no error";
}

/// For property tests: the same inputs on every run.
class Seeded {
public:
    explicit Seeded(unsigned seed) : generator_(seed) {}

    std::size_t below(std::size_t limit) { return generator_() % limit; }
    template <class Items> auto pick(const Items& items) {
        return *(std::begin(items) + static_cast<std::ptrdiff_t>(below(std::size(items))));
    }
    /// Any bytes if the alphabet is empty.
    std::string text(std::size_t longest, std::string_view alphabet = {}) {
        std::string result(below(longest + 1), '\0');
        for (char& c : result) c = alphabet.empty() ? static_cast<char>(below(256)) : pick(alphabet);
        return result;
    }

private:
    std::mt19937 generator_;
};

} // namespace wcsap::test
