#pragma once

#include "wcsap/quarantine/quarantine.h"

#include <mutex>

namespace wcsap {

class IndexDatabase;

/// What the spool files say, sorted for listing. Whoever changes a file calls refresh() afterwards. That reads
/// the file while no other writer runs, so the index ends up right in whatever order the calls come.
class HeldIndex {
public:
    /// One for each process, because opening costs more than a query.
    static std::shared_ptr<HeldIndex> shared(const std::string& folder);
    explicit HeldIndex(std::string folder);
    HeldIndex(const HeldIndex&) = delete;
    HeldIndex& operator=(const HeldIndex&) = delete;
    ~HeldIndex();

    [[nodiscard]] std::string spool_folder() const { return folder_ + "/spool"; }
    [[nodiscard]] std::string path_of(std::string_view id) const { return spool_folder().append("/").append(id); }

    HeldPage list(const HeldQuery& query);
    /// The messages that have been in this state, for some recipient, since before `time`.
    Strings unchanged_since(HoldState state, WallTime time);
    /// Each gives a warning for each file that cannot be read.
    Strings refresh(const Strings& ids);
    Strings refresh_all();

private:
    /// Opens the index as needed, and builds it anew if it is missing or damaged.
    void use(const std::function<void(IndexDatabase&)>& work);
    void open();
    void discard();

    std::string folder_;
    std::string path_;
    std::mutex mutex_;
    std::unique_ptr<IndexDatabase> database_;
    std::uint64_t inode_ = 0;
};

} // namespace wcsap
