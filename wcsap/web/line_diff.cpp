#include "wcsap/web/line_diff.h"

#include <algorithm>

namespace wcsap::web {
namespace {

constexpr std::size_t most_cells = 4'000'000;

std::vector<std::string_view> lines_of(std::string_view text) {
    auto lines = split(text, '\n');
    if (!lines.empty() && lines.back().empty()) lines.pop_back();
    return lines;
}

} // namespace

std::vector<DiffLine> diff_lines(std::string_view before, std::string_view after) {
    const auto old_lines = lines_of(before);
    const auto new_lines = lines_of(after);
    std::size_t start = 0;
    auto old_end = old_lines.size();
    auto new_end = new_lines.size();
    while (start < std::min(old_end, new_end) && old_lines[start] == new_lines[start]) ++start;
    for (; start < std::min(old_end, new_end) && old_lines[old_end - 1] == new_lines[new_end - 1]; --new_end) --old_end;

    // common(i, j): the length of the longest common subsequence of what is left from there.
    const auto width = new_end - start + 1;
    const auto cells = (old_end - start + 1) * width;
    std::vector<std::uint16_t> table(cells <= most_cells ? cells : 0);
    const auto common = [&](std::size_t i, std::size_t j) -> auto& { return table[(i - start) * width + j - start]; };
    for (auto i = old_end; !table.empty() && i-- > start;)
        for (auto j = new_end; j-- > start;)
            common(i, j) = old_lines[i] == new_lines[j] ? static_cast<std::uint16_t>(common(i + 1, j + 1) + 1)
                                                        : std::max(common(i + 1, j), common(i, j + 1));

    std::vector<DiffLine> diff;
    for (std::size_t i = 0, j = 0; i < old_lines.size() || j < new_lines.size();) {
        const bool both_left = i < old_end && j < new_end;
        if (both_left ? old_lines[i] == new_lines[j] : i >= old_end && j >= new_end) {
            diff.push_back({DiffLine::Kind::same, j + 1, new_lines[j]});
            ++i;
            ++j;
        } else if (both_left ? table.empty() || common(i + 1, j) >= common(i, j + 1) : i < old_end) {
            diff.push_back({DiffLine::Kind::removed, i + 1, old_lines[i]});
            ++i;
        } else {
            diff.push_back({DiffLine::Kind::added, j + 1, new_lines[j]});
            ++j;
        }
    }
    return diff;
}

} // namespace wcsap::web
