#include "filters/message/attachment/file_search.h"

#include "wcsap/message/file_kind.h"
#include "wcsap/message/message_buffer.h"
#include "wcsap/message/unicode.h"
#include "wcsap/message/zip_reader.h"

#include <algorithm>
#include <utility>

namespace wcsap {
namespace {

constexpr int max_nesting = 4;
constexpr int max_entries = 50'000;

/// A part of a message, or an entry of a zip file.
struct PackedFile {
    Strings names;
    /// Its first bytes. Empty if they cannot be read.
    std::string start;
    std::function<void(const PieceTaker&)> read;
    bool has_message_type = false;

    [[nodiscard]] bool is_called(std::string_view extension) const {
        return std::any_of(names.begin(), names.end(),
                           [&](const auto& name) { return has_extension(name, extension); });
    }
    [[nodiscard]] bool is_zip() const { return starts_like_zip(start) || is_called("zip"); }
    [[nodiscard]] bool is_message() const { return has_message_type || is_called("eml"); }
    [[nodiscard]] bool spares_com(std::string_view name) const {
        // Forwarded mail is named after its subject.
        return !start.empty() && (has_message_type ? !starts_like_program(start) : is_named_after_domain(name, start));
    }
};

PackedFile file_of(const MimeLeaf& leaf) {
    PackedFile file{leaf.names(), "", [&leaf](const PieceTaker& take) { leaf.read(take); },
                    leaf.type() == "message/rfc822" || leaf.type() == "message/global"};
    leaf.read([&](std::string_view piece) {
        return file.start.append(piece, 0, signature_length).size() < signature_length;
    });
    return file;
}

class NameSearch {
public:
    NameSearch(const Specimen& specimen, const GatewaySettings& settings, const FileVisitor& visitor)
        : settings_(settings), visitor_(visitor), folder_(specimen.scratch_folder),
          bytes_left_(4 * static_cast<std::int64_t>(settings_.max_message_size)) {}

    /// `where` is empty, or names the attachment that holds the message.
    void search_message(const MimeMessage& message, const std::string& where, int nesting) {
        if (message.excess() != MimeMessage::Excess::none) give_up("the message");
        for (const auto& name : message.container_names()) visitor_.take(name, where, true);
        for (const auto& leaf : message.leaves()) {
            const auto file = file_of(leaf);
            for (const auto& name : file.names) visitor_.take(name, where, file.spares_com(name));
            if (file.is_zip() || file.is_message())
                search_inside(file, file.names.empty() ? "an attachment" : quoted_name(file.names.front()), nesting);
        }
    }

private:
    void search_inside(const PackedFile& file, const std::string& shown, int nesting) {
        const auto bytes = unpack(file.read, shown, nesting);
        if (!bytes) return;
        if (file.is_zip()) return search_zip(*bytes, shown, nesting + 1);
        search_message(MimeMessage(*bytes, {settings_.max_mime_depth, settings_.max_mime_parts}), " in " + shown,
                       nesting + 1);
    }

    void search_zip(const MessageBytes& bytes, const std::string& shown, int nesting) {
        ZipReader zip(bytes);
        while (const auto entry = zip.next()) {
            if (--entries_left_ < 0) return give_up(shown);
            const auto start = entry->is_encrypted || bytes_left_ < 0 ? "" : zip.peek(signature_length);
            const PackedFile file{{entry->name},
                                  std::string(start.substr(0, signature_length)),
                                  [&](const PieceTaker& take) { zip.read_entry(take); }};
            visitor_.take(entry->name, " in " + shown, file.spares_com(entry->name));
            if (entry->is_encrypted) {
                if (file.is_zip()) give_up(shown);
            } else if (file.is_zip() || file.is_message()) {
                search_inside(file, shown, nesting);
            } else if (bytes_left_ -= std::ssize(start); bytes_left_ < 0) {
                give_up(shown);
            }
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

    void give_up(const std::string& shown) {
        if (!std::exchange(gave_up_, true)) visitor_.give_up(shown);
    }

    const GatewaySettings& settings_;
    const FileVisitor& visitor_;
    std::string folder_;
    std::int64_t bytes_left_;
    int entries_left_ = max_entries;
    bool gave_up_ = false;
};

} // namespace

void search_files(const Specimen& message, const GatewaySettings& settings, const FileVisitor& visitor) {
    NameSearch(message, settings, visitor).search_message(message.mime, "", 0);
}

} // namespace wcsap
