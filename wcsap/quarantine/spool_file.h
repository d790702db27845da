#pragma once

#include "wcsap/message/message_bytes.h"
#include "wcsap/quarantine/held_message.h"

namespace wcsap {

bool is_message_id(std::string_view text);

/// The lines in front of the message, with the empty one that ends them. docs/quarantine.md gives the format.
std::string format_spool_head(const HeldMessage& held);

struct SpoolHead {
    HeldMessage held;
    /// Where the fields of fixed width are, which change in place.
    std::size_t lesson_offset = 0;
    std::vector<std::size_t> state_offsets;
    std::size_t length = 0;

    /// Throws BadValue.
    static SpoolHead parse(std::string_view bytes);
};

/// One message's file. Its calls throw QuarantineError.
class SpoolFile {
public:
    enum class Access { read, change };
    enum class Sync { now, later };

    /// Nothing if there is no such file. To change one, it waits until nobody else does.
    static std::optional<SpoolFile> open(const std::string& path, Access access);
    /// The file appears whole or not at all.
    static void create(const std::string& path, const HeldMessage& held, const MessageBytes& bytes, Sync sync);

    [[nodiscard]] const HeldMessage& held() const { return head_.held; }
    [[nodiscard]] MessageBytes bytes() const { return {file_, head_.length, head_.held.size}; }

    void set_state(std::size_t recipient, HoldState state, WallTime now);
    void set_lesson(Lesson lesson);
    /// Syncs the changes, or deletes the file if no recipient needs it any more.
    void save();

private:
    void overwrite(std::size_t offset, std::string_view field);

    std::string path_;
    std::shared_ptr<const FileDescriptor> file_;
    SpoolHead head_;
};

/// What a file is called until it is whole.
constexpr std::string_view draft_suffix = ".draft";

} // namespace wcsap
