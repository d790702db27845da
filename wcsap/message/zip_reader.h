#pragma once

#include "wcsap/message/mime_message.h"

#include <array>
#include <sys/types.h>

struct archive;

namespace wcsap {

/// The entries of a zip file, through libarchive. What is no zip file has none. Its calls throw DiskError.
class ZipReader {
public:
    struct Entry {
        /// A folder's ends in a slash.
        std::string name;
        bool is_encrypted = false;
    };

    /// `bytes` must outlive it.
    explicit ZipReader(const MessageBytes& bytes);

    std::optional<Entry> next();
    /// The start of the entry that next() gave: all that had to be unpacked to get `least` bytes. Less if it is
    /// shorter or packed by an unknown method, which alone does not make the zip broken.
    std::string_view peek(std::size_t least);
    /// The whole content of that entry, until `take` says false.
    void read_entry(const PieceTaker& take);
    /// Whether something in it could not be read.
    [[nodiscard]] bool is_broken() const { return is_broken_; }

private:
    struct Free {
        void operator()(archive* reader) const;
    };

    std::string_view read_block();
    static ssize_t supply(archive* reader, void* data, const void** piece);
    static std::int64_t seek(archive* reader, void* data, std::int64_t offset, int whence);

    const MessageBytes& bytes_;
    std::array<char, 16384> piece_{};
    std::int64_t position_ = 0;
    std::string fault_;
    std::unique_ptr<archive, Free> archive_;
    std::string start_;
    /// libarchive's result for the entry's last block.
    int entry_status_ = 0;
    bool is_open_ = false;
    bool is_broken_ = false;
};

} // namespace wcsap
