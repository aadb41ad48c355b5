// Counts what a block's loads and stores would cost on a device. The threads of a warp
// make one request together when each runs an instruction for the same time in a phase.
#pragma once
#include <algorithm>
#include <unordered_map>

#include "block.h"

namespace standin {

class Traffic {
 public:
  long long fp64_operations = 0;  // without negations, which a device folds into the next
  long long shared_requests = 0, shared_bytes = 0, bank_conflicts = 0;
  long long global_bytes_used = 0, global_bytes_moved = 0;
  // What is moved to or from these spans is also counted on its own.
  std::vector<Span> watched;
  long long watched_bytes = 0;

  void note(uint32_t site, uint64_t address, unsigned size, bool global) {
    // A thread runs from one barrier to the next without a break, so one count for each site is enough.
    if (site >= visits.size()) visits.resize(site + 1);
    Visits& visit = visits[site];
    visit = {own_stamp, visit.stamp == own_stamp ? visit.count + 1 : 0};
    // Shared memory serves 128 bytes at once: half a warp of 8-byte accesses, a quarter of 16-byte ones.
    unsigned together = global ? warp : std::min(warp, 4 * banks / size);
    Request& request = requests[uint64_t(site) << 42 | uint64_t(visit.count) << 10 | threadIdx.x / together];
    request.global = global, request.size = size, request.addresses[request.count++] = address;
  }

  void end_phase() {
    for (auto& [key, request] : requests) {
      // Accesses are aligned, so two of one size are either the same or apart.
      uint64_t *first = request.addresses, *last = first + request.count;
      std::sort(first, last);
      last = std::unique(first, last);
      long long bytes = (last - first) * request.size;
      if (request.global) {
        long long moved = sector_bytes * (std::unique(first, last, same_sector) - first);
        global_bytes_used += bytes, global_bytes_moved += moved;
        for (const Span& span : watched) watched_bytes += *first - span.start < span.bytes ? moved : 0;
      } else {
        unsigned load[banks] = {};
        for (; first != last; first++) load[*first / 4 % banks]++;
        shared_requests++, shared_bytes += bytes;
        bank_conflicts += *std::max_element(load, load + banks) - 1;
      }
    }
    requests.clear();
  }

 private:
  static constexpr unsigned warp = 32, banks = 32, sector_bytes = 32;
  struct Visits {
    uint32_t stamp, count;
  };
  struct Request {
    bool global;
    unsigned size, count;
    uint64_t addresses[warp];
  };

  static bool same_sector(uint64_t a, uint64_t b) { return a / sector_bytes == b / sector_bytes; }

  std::vector<Visits> visits;
  std::unordered_map<uint64_t, Request> requests;
};

}  // namespace standin
