#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/words.h"
#include "wcsap/log/log_format.h"
#include "wcsap/tools/logs/input_file.h"
#include "wcsap/tools/state/state.h"

namespace wcsap::tools {
namespace {

constexpr std::string_view format_tag = "wcsap-state/1";

/// Cached DNS answers belong to one resolver, and a claim to one running call.
bool is_portable(const StoreEntry& entry) {
    return !entry.key.starts_with("dns:") && !entry.key.starts_with("doctor:") && !entry.value.starts_with("pending\n");
}

class ExportReader {
public:
    explicit ExportReader(WallTime now) : now_(now) {}

    void add_line(std::string_view line) {
        constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";
        if (line.starts_with(byte_order_mark)) line.remove_prefix(byte_order_mark.size());
        line = trim(line);
        if (line.empty()) return;
        // An export escapes all else, so this one was converted or damaged on its way.
        if (printable_utf8(line) != line) throw BadValue("expected UTF-8 text without control characters");
        if (!std::exchange(begun_, true)) {
            if (line == format_tag) return;
            throw BadValue(line.starts_with("wcsap-state/")
                               ? format("this release reads only {}, not {}", format_tag, excerpt(line))
                               : format("this is no export: it does not begin with {}", format_tag));
        }
        if (ended_) throw BadValue("there is more after the line \"end\"");
        ended_ = line == "end";
        if (!ended_) add_entry(line);
    }

    [[nodiscard]] bool ended() const { return ended_; }
    [[nodiscard]] std::int64_t expired() const { return expired_; }
    std::vector<StoreEntry> take_entries() { return std::move(entries_); }

private:
    void add_entry(std::string_view line) {
        const auto words = parse_words(line);
        const auto expires = words && words->size() >= 3 ? parse_time((*words)[1]) : std::nullopt;
        if (!expires || !contains(words->front(), ":")) throw BadValue("expected a key, its expiry and its value");
        if (*expires <= now_)
            ++expired_;
        else
            entries_.push_back({words->front(), join({words->begin() + 2, words->end()}, "\n"), *expires - now_});
    }

    WallTime now_;
    bool begun_ = false;
    bool ended_ = false;
    std::int64_t expired_ = 0;
    std::vector<StoreEntry> entries_;
};

} // namespace

std::int64_t export_state(Store& store, WallTime now, const std::function<void(std::string_view)>& write) {
    std::int64_t count = 0;
    auto text = format("{}\n", format_tag);
    const bool read = store.scan("", [&](const StoreEntry& entry) {
        if (!is_portable(entry)) return;
        ++count;
        text += quote_word(entry.key);
        append_word(text, format_time(now + entry.lifetime));
        for (const auto field : split(entry.value, '\n')) append_word(text, field);
        text += '\n';
        if (text.size() >= std::size_t{1} << 16) write(std::exchange(text, {}));
    });
    require_store(read, store);
    write(text + "end\n");
    return count;
}

Imported import_state(Store& store, const std::string& path, WallTime now) {
    ExportReader reader(now);
    std::int64_t number = 0;
    LineSplitter lines([&](std::string_view line) {
        ++number;
        reader.add_line(line);
    });
    try {
        const auto fault = read_input(path, [&](std::string_view bytes, std::int64_t /*offset*/) {
            lines.feed(bytes);
            return true;
        });
        if (fault) throw StateFault(format("cannot read {}: {}", path, *fault));
        lines.finish();
        if (!reader.ended()) throw BadValue("the export is cut off: its last line is not \"end\"");
    } catch (const BadValue& fault) {
        throw BadValue(format("{}:{}: {}", path, number, fault.what()));
    }
    auto entries = reader.take_entries();
    const Imported imported{std::ssize(entries), reader.expired()};
    put_all(store, std::move(entries));
    return imported;
}

} // namespace wcsap::tools
