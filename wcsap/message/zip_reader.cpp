#include "wcsap/message/zip_reader.h"

#include "wcsap/message/disk.h"

#include <algorithm>
#include <archive.h>
#include <archive_entry.h>
#include <clocale>

namespace wcsap {
namespace {

/// libarchive gives no name at all for one that the thread's locale cannot spell.
class Utf8Locale {
public:
    Utf8Locale() {
        static auto* const utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
        before_ = uselocale(utf8);
    }
    Utf8Locale(const Utf8Locale&) = delete;
    Utf8Locale& operator=(const Utf8Locale&) = delete;
    ~Utf8Locale() { uselocale(before_); }

private:
    locale_t before_;
};

} // namespace

void ZipReader::Free::operator()(archive* reader) const { archive_read_free(reader); }

ZipReader::ZipReader(const MessageBytes& bytes) : bytes_(bytes), archive_(archive_read_new()) {
    archive_read_support_format_zip(archive_.get());
    archive_read_set_seek_callback(archive_.get(), seek);
    is_open_ = archive_read_open(archive_.get(), this, nullptr, supply, nullptr) == ARCHIVE_OK;
}

std::optional<ZipReader::Entry> ZipReader::next() {
    const Utf8Locale locale;
    start_.clear();
    entry_status_ = ARCHIVE_OK;
    archive_entry* entry = nullptr;
    const int result = is_open_ ? archive_read_next_header(archive_.get(), &entry) : ARCHIVE_EOF;
    if (!fault_.empty()) throw DiskError(fault_);
    if (result == ARCHIVE_EOF) return std::nullopt;
    const char* name = result == ARCHIVE_OK || result == ARCHIVE_WARN ? archive_entry_pathname(entry) : nullptr;
    if (name != nullptr) return Entry{name, archive_entry_is_encrypted(entry) != 0};
    is_broken_ = true;
    return std::nullopt;
}

std::string_view ZipReader::peek(std::size_t least) {
    while (start_.size() < least && entry_status_ == ARCHIVE_OK) start_ += read_block();
    return start_;
}

void ZipReader::read_entry(const PieceTaker& take) {
    for (bool wanted = take(start_); wanted && entry_status_ == ARCHIVE_OK;) wanted = take(read_block());
    is_broken_ = is_broken_ || entry_status_ < ARCHIVE_OK;
}

std::string_view ZipReader::read_block() {
    const void* block = nullptr;
    std::size_t size = 0;
    la_int64_t offset = 0;
    entry_status_ = archive_read_data_block(archive_.get(), &block, &size, &offset);
    return entry_status_ == ARCHIVE_OK ? std::string_view(static_cast<const char*>(block), size) : "";
}

ssize_t ZipReader::supply(archive* /*reader*/, void* data, const void** piece) {
    auto& self = *static_cast<ZipReader*>(data);
    *piece = self.piece_.data();
    try {
        const auto count = static_cast<ssize_t>(self.bytes_.read_at(self.position_, self.piece_));
        self.position_ += count;
        return count;
    } catch (const DiskError& fault) {
        self.fault_ = fault.what();
        return ARCHIVE_FATAL;
    }
}

std::int64_t ZipReader::seek(archive* /*reader*/, void* data, std::int64_t offset, int whence) {
    auto& self = *static_cast<ZipReader*>(data);
    const auto size = static_cast<std::int64_t>(self.bytes_.size());
    const auto base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? self.position_ : size;
    return self.position_ = base + std::clamp(offset, -base, size - base);
}

} // namespace wcsap
