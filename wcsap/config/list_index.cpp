#include "wcsap/config/list_index.h"

#include "wcsap/config/ownership.h"
#include "wcsap/core/format.h"
#include "wcsap/core/handle.h"
#include "wcsap/core/time.h"

#include <cdb.h>
#include <fcntl.h>
#include <sys/file.h>

#include <unistd.h>
#include <unordered_map>

namespace wcsap {
namespace {

/// Below this, parsing the file costs less than opening an index.
constexpr std::int64_t smallest_indexed_size = 2048;
constexpr std::string_view source_key = "\nsource";
/// Raise it whenever rows are laid out, or files are read, in another way: older indexes then count as stale.
constexpr int index_version = 3;

class MemoryIndex final : public ListIndex {
public:
    explicit MemoryIndex(KeyValues rows) : rows_(std::move(rows)) {
        values_.reserve(rows_.size());
        for (std::size_t i = 0; i < rows_.size(); ++i) values_.emplace(rows_.key(i), rows_.value(i));
    }

    [[nodiscard]] std::optional<std::string_view> find(std::string_view key) const override {
        const auto found = values_.find(key);
        return found == values_.end() ? std::nullopt : std::optional(found->second);
    }

private:
    KeyValues rows_;
    std::unordered_map<std::string_view, std::string_view> values_;
};

class DiskIndex final : public ListIndex {
public:
    /// Nothing unless the index is whole and was made from `source`.
    static std::shared_ptr<const ListIndex> open_current(const std::string& path, std::string_view source) {
        auto index = std::make_shared<DiskIndex>(path);
        try {
            return index->mapping_ && index->is_whole() && index->find(source_key) == source ? index : nullptr;
        } catch (const IndexDamaged&) {
            return nullptr;
        }
    }

    explicit DiskIndex(std::string path) : path_(std::move(path)) {
        const FileDescriptor file(open(path_.c_str(), O_RDONLY | O_CLOEXEC));
        if (file && cdb_init(&table_, file.get()) == 0) mapping_.reset(&table_);
    }

    [[nodiscard]] std::optional<std::string_view> find(std::string_view key) const override {
        cdb cursor = table_; // cdb_find() writes to it, and threads share this one.
        const int found = cdb_find(&cursor, key.data(), static_cast<unsigned>(key.size()));
        if (found == 0) return std::nullopt;
        const void* value = found > 0 ? cdb_getdata(&cursor) : nullptr;
        if (value == nullptr) {
            unlink(path_.c_str());
            throw IndexDamaged(format("the list index {} is damaged and will be built again", path_));
        }
        return std::string_view(static_cast<const char*>(value), cdb_datalen(&cursor));
    }

private:
    /// The last of cdb's 256 hash tables ends where the file does.
    [[nodiscard]] bool is_whole() const {
        constexpr unsigned slot_size = 8;
        const auto* last = static_cast<const unsigned char*>(cdb_get(&table_, slot_size, 255 * slot_size));
        return last != nullptr && cdb_get(&table_, cdb_unpack(last + 4) * slot_size, cdb_unpack(last)) != nullptr;
    }

    std::string path_;
    cdb table_{};
    Handle<cdb, cdb_free> mapping_;
};

bool write_index(const std::string& path, const KeyValues& rows) {
    const auto draft = path + ".new";
    const FileDescriptor file(open(draft.c_str(), O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0660));
    hand_to_folder_owner(draft);
    cdb_make maker{};
    if (!file || cdb_make_start(&maker, file.get()) != 0) return false;
    bool good = true;
    for (std::size_t i = 0; good && i < rows.size(); ++i) {
        const auto key = rows.key(i);
        const auto value = rows.value(i);
        good = cdb_make_add(&maker, key.data(), static_cast<unsigned>(key.size()), value.data(),
                            static_cast<unsigned>(value.size())) == 0;
    }
    if (cdb_make_finish(&maker) == 0 && good && fsync(file.get()) == 0 && rename(draft.c_str(), path.c_str()) == 0)
        return true;
    const int error = errno;
    unlink(draft.c_str());
    errno = error;
    return false;
}

} // namespace

void KeyValues::add(std::string_view key, std::string_view value) {
    ends_.push_back(bytes_.append(key).size());
    ends_.push_back(bytes_.append(value).size());
}

std::string_view KeyValues::part(std::size_t index) const {
    const std::size_t start = index == 0 ? 0 : ends_[index - 1];
    return std::string_view(bytes_).substr(start, ends_[index] - start);
}

std::shared_ptr<const ListIndex> ListIndex::in_memory(KeyValues rows) {
    return std::make_shared<MemoryIndex>(std::move(rows));
}

std::shared_ptr<const ListIndex> ListIndex::of_file(const std::string& path, std::string_view format_name,
                                                    LoadContext& context, const std::function<KeyValues()>& read_rows) {
    const auto stamp = context.watch(path);
    if (!stamp || stamp->size < smallest_indexed_size || context.index_folder.empty() ||
        context.draft_of(path) != nullptr)
        return in_memory(read_rows());
    const auto source = format("v{} {} {} {}", index_version, stamp->inode, stamp->size, stamp->changed_ns);
    const Handle<char, free> absolute(realpath(path.c_str(), nullptr));
    const auto path_of_index = [&](std::string_view name) {
        return format("{}/{}-{:016x}.cdb", context.index_folder, name, stable_hash(absolute ? absolute.get() : path));
    };
    const auto index_path = path_of_index(format_name);
    if (auto index = DiskIndex::open_current(index_path, source)) return index;

    // One of many parallel calls builds the index; the others find it when they get the lock.
    make_folders(context.index_folder);
    const FileDescriptor lock(open((index_path + ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0660));
    hand_to_folder_owner(index_path + ".lock");
    const int lock_error = lock && flock(lock.get(), LOCK_EX) == 0 ? 0 : errno;
    if (auto index = DiskIndex::open_current(index_path, source)) return index;
    stamp->wait_out_time_tick();
    const auto errors_before = context.errors.size();
    auto rows = read_rows();
    // An index would hide the errors from the next reader.
    if (context.errors.size() > errors_before) return in_memory(std::move(rows));
    // Version 1 kept one index for all uses of a rule's list, under this name.
    for (const auto* suffix : {"", ".lock"}) unlink((path_of_index("plain") + suffix).c_str());
    rows.add(source_key, source);
    if (lock_error == 0 && write_index(index_path, rows))
        if (auto index = DiskIndex::open_current(index_path, source)) return index;
    context.warnings.push_back(format("cannot index {} in {}: {}; it is read whole each time", path,
                                      context.index_folder, error_text(lock_error != 0 ? lock_error : errno)));
    return in_memory(std::move(rows));
}

} // namespace wcsap
