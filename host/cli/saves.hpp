// --save
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

namespace sm5::detail {

class JobRunner;
struct Job;

struct Save {
  std::string resource;
  std::filesystem::path file;
};

// Throws if a file cannot be written, so that this is known before the run.
void check_saves(const std::vector<Save>& saves);

// Throws unless the job has the resource, and the kind of file can hold it.
void check_save(const Save& save, const Job& job);

// Results that are written out, but replace no file until nothing else can fail the run.
class PendingSaves {
 public:
  PendingSaves() = default;
  PendingSaves(const PendingSaves&) = delete;
  PendingSaves& operator=(const PendingSaves&) = delete;
  ~PendingSaves();

  // Results that failed an expectation are worth a look, but never replace a file.
  void add(const Save& save, const JobRunner& runner, bool passed);
  void commit();

 private:
  std::vector<std::pair<std::filesystem::path, std::filesystem::path>> renames_;
  std::vector<std::pair<std::filesystem::path, std::vector<std::byte>>> through_links_;
};

}  // namespace sm5::detail
