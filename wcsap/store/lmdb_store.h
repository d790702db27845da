#pragma once

#include "wcsap/core/store.h"
#include "wcsap/net/system.h"
#include "wcsap/store/lmdb_file.h"
#include "wcsap/store/warnings.h"

namespace wcsap {

/// The embedded store, which parallel processes share. It opens on first use; a damaged one is set aside
/// and begun anew.
class LmdbStore final : public Store {
public:
    /// LMDB's locks break if a process opens one store twice, so callers share an instance.
    static std::shared_ptr<LmdbStore> shared(const std::string& state_folder, std::size_t max_size);
    LmdbStore(const std::string& state_folder, std::size_t max_size, std::function<WallTime()> now = wall_time);

    Stored get(const std::string& key) override;
    bool put(const std::vector<StoreEntry>& entries) override;
    Stored update(const std::string& key, const Updater& updater) override;
    bool scan(std::string_view prefix, const Visitor& visitor) override;
    Strings take_warnings() override { return warnings_.take(); }

private:
    using Transaction = LmdbFile::Transaction;
    struct Opened {
        std::shared_ptr<LmdbFile> file;
        std::uint64_t inode = 0;
    };

    /// False if the work could not be done, even on a fresh store.
    bool transact(Transaction::Mode mode, const std::function<void(Transaction&)>& work);
    void open_if_needed(Opened& opened);
    /// Whether another try is worth it.
    bool recover(const LmdbError& error, const Opened& opened);
    std::optional<std::string> read(Transaction& transaction, const std::string& key) const;
    void write(Transaction& transaction, const StoreEntry& entry) const;
    void make_room(Transaction& transaction) const;

    std::string folder_;
    std::size_t max_size_;
    std::function<WallTime()> now_;
    Warnings warnings_;
    std::mutex mutex_;
    Opened opened_;
    Deadline next_identity_check_;
};

} // namespace wcsap
