#include "wcsap/core/format.h"
#include "wcsap/gateway/checks.h"
#include "wcsap/gateway/message_buffer.h"
#include "wcsap/gateway/zip_reader.h"
#include "wcsap/quarantine/unicode.h"

#include <algorithm>

namespace wcsap::gateway {
namespace {

constexpr int max_nesting = 4;
constexpr int max_entries = 50'000;
constexpr std::string_view zip_magic = "PK\x03\x04";

/// Windows drops the dots and blanks at the end of a name.
bool has_extension(std::string_view name, std::string_view extension) {
    const auto folded = fold_case(name);
    const auto kept = std::string_view(folded).substr(0, folded.find_last_not_of(". \t\r\n") + 1);
    return kept.ends_with(extension) && kept.substr(0, kept.size() - extension.size()).ends_with('.');
}

/// Finds the name with the sternest treatment.
class NameSearch {
public:
    explicit NameSearch(const Specimen& specimen)
        : settings_(specimen.settings.gateway), folder_(specimen.scratch_folder),
          bytes_left_(4 * static_cast<std::int64_t>(settings_.max_message_size)) {}

    void search_message(const MimeMessage& message, int nesting) {
        if (message.excess() != MimeMessage::Excess::none) give_up("the message");
        for (const auto& leaf : message.leaves()) {
            const auto names = leaf.names();
            const auto is_called = [&](std::string_view extension) {
                return std::any_of(names.begin(), names.end(),
                                   [&](const auto& name) { return has_extension(name, extension); });
            };
            const auto shown = names.empty() ? "an attachment" : excerpt(names.front());
            const auto read = [&](const PieceTaker& take) { leaf.read(take); };
            for (const auto& name : names) judge(name, "");
            if (is_called("zip") || starts_like_zip(leaf)) {
                if (const auto zip = unpack(read, shown, nesting)) search_zip(*zip, shown, nesting + 1);
            } else if (is_called("eml") || leaf.type() == "message/rfc822" || leaf.type() == "message/global") {
                if (const auto inner = unpack(read, shown, nesting))
                    search_message(MimeMessage(*inner, {settings_.max_mime_depth, settings_.max_mime_parts}),
                                   nesting + 1);
            }
        }
        message.check_reads();
    }

    [[nodiscard]] const Detection& worst() const { return worst_; }

private:
    static bool starts_like_zip(const MimeLeaf& leaf) {
        std::string start;
        leaf.read(
            [&](std::string_view piece) { return start.append(piece, 0, zip_magic.size()).size() < zip_magic.size(); });
        return start.starts_with(zip_magic);
    }

    void search_zip(const MessageBytes& bytes, const std::string& shown, int nesting) {
        ZipReader zip(bytes);
        while (const auto entry = zip.next()) {
            if (--entries_left_ < 0) return give_up(shown);
            judge(entry->name, " in " + shown);
            if (!has_extension(entry->name, "zip")) continue;
            if (entry->is_encrypted)
                give_up(shown);
            else if (const auto inner = unpack([&](const PieceTaker& take) { zip.read_entry(take); }, shown, nesting))
                search_zip(*inner, shown, nesting + 1);
        }
        // Another program may get further than we did.
        if (zip.is_broken()) give_up(shown);
    }

    /// Nothing if it is over the limits that keep a zip bomb from filling the disk.
    std::optional<MessageBytes> unpack(const std::function<void(const PieceTaker&)>& read, const std::string& shown,
                                       int nesting) {
        MessageBuffer buffer(folder_);
        if (nesting < max_nesting && bytes_left_ >= 0) {
            read([&](std::string_view piece) {
                buffer.append(piece);
                return (bytes_left_ -= std::ssize(piece)) >= 0;
            });
            if (bytes_left_ >= 0) return buffer.finish();
        }
        give_up(shown);
        return std::nullopt;
    }

    void judge(std::string_view name, const std::string& where) {
        const auto& risky = settings_.risky_extensions;
        const auto entry = std::find_if(risky.rbegin(), risky.rend(),
                                        [&](const auto& known) { return has_extension(name, known.first); });
        if (entry == risky.rend()) return;
        note({{.code = "attachment.risky",
               .text = format("{}{} is a .{} file", excerpt(name), where, entry->first),
               .setting = entry->second ? "RiskyExtensions" : "AttachmentAction"},
              entry->second.value_or(settings_.attachment)});
    }

    /// Not knowing is never a ground to reject.
    void give_up(const std::string& shown) {
        note({{.code = "attachment.unknown",
               .text = format("not all the files in {} could be checked", shown),
               .setting = "AttachmentAction",
               .uncertain = true},
              std::min(settings_.attachment, Treatment::quarantine)});
    }

    void note(Detection detection) {
        if (detection.treatment > worst_.treatment) worst_ = std::move(detection);
    }

    const GatewaySettings& settings_;
    std::string folder_;
    std::int64_t bytes_left_;
    int entries_left_ = max_entries;
    Detection worst_{{.code = "attachment.clean"}};
};

} // namespace

Detections check_attachments(const Specimen& specimen) {
    const auto& settings = specimen.settings.gateway;
    if (settings.attachment == Treatment::off || settings.risky_extensions.empty()) return {};
    NameSearch search(specimen);
    search.search_message(specimen.mime, 0);
    return {search.worst()};
}

} // namespace wcsap::gateway
