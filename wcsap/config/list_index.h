#pragma once

#include "wcsap/config/text_file.h"

#include <memory>
#include <stdexcept>

namespace wcsap {

/// Rows packed into one buffer: a million small strings would cost far more time and memory.
class KeyValues {
public:
    void add(std::string_view key, std::string_view value);
    [[nodiscard]] std::size_t size() const { return ends_.size() / 2; }
    [[nodiscard]] std::string_view key(std::size_t row) const { return part(2 * row); }
    [[nodiscard]] std::string_view value(std::size_t row) const { return part(2 * row + 1); }

private:
    [[nodiscard]] std::string_view part(std::size_t index) const;

    std::string bytes_;
    std::vector<std::size_t> ends_;
};

struct IndexDamaged : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// A constant table, safe across threads. Of rows with one key, the first counts.
class ListIndex {
public:
    virtual ~ListIndex() = default;
    /// The view lasts as long as the index. Throws IndexDamaged.
    [[nodiscard]] virtual std::optional<std::string_view> find(std::string_view key) const = 0;

    static std::shared_ptr<const ListIndex> in_memory(KeyValues rows);
    /// Uses the index on disk if it was made from the file as it is now; otherwise calls `read_rows`.
    static std::shared_ptr<const ListIndex> of_file(const std::string& path, std::string_view format_name,
                                                    LoadContext& context, const std::function<KeyValues()>& read_rows);
};

} // namespace wcsap
