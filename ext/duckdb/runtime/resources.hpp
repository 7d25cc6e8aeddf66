// How much memory this process may still take.
#pragma once

#include <sys/resource.h>
#include <unistd.h>

#include <cstdio>

#include "base/text.hpp"
#include "options/declarations.hpp"

namespace restless {

inline string contents(const string &path) {
    char text[8192];
    std::FILE *file = std::fopen(path.c_str(), "re");
    size_t length = file ? std::fread(text, 1, sizeof text, file) : 0;
    if (file) std::fclose(file);
    return "\n" + string(text, length);
}

// The number after a name at the start of a line.
inline double statistic(const string &text, const string &name, double otherwise = 0) {
    size_t place = text.find("\n" + name);
    if (place == text.npos) return otherwise;
    char *end;
    const char *start = text.c_str() + place + 1 + name.size();
    double number = std::strtoull(start, &end, 10);
    return end == start ? otherwise : number;
}

// The least that the machine and the process's control groups have left. File cache counts as free.
inline double free_memory() {
    double physical = double(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGE_SIZE);
    double free = statistic(contents("/proc/meminfo"), "MemAvailable:", physical / 1024) * 1024;
    string groups = contents("/proc/self/cgroup");
    for (bool is_old : {false, true}) {
        string mark = is_old ? ":memory:" : "\n0::", prefix = is_old ? "total_" : "";
        size_t start = groups.find(mark);
        if (start == groups.npos) continue;
        start += mark.size();
        for (string group = groups.substr(start, groups.find('\n', start) - start);; group.erase(group.rfind('/'))) {
            auto file = [&](const char *name) {
                return contents(cat("/sys/fs/cgroup", is_old ? "/memory" : "", group, "/memory.", name));
            };
            double cap = std::min(statistic(file(is_old ? "limit_in_bytes" : "max"), "", INFINITY),
                                  statistic(file("high"), "", INFINITY));
            if (cap < 0x1p62) {
                string counts = file("stat");
                double cached =
                    statistic(counts, prefix + "active_file ") + statistic(counts, prefix + "inactive_file ");
                free = std::min(free, cap - statistic(file(is_old ? "usage_in_bytes" : "current"), "") + cached);
            }
            if (!has(group, '/')) break;
        }
    }
    return free;
}

// The user's limit holds as given, except that no limit gets past a cap on the address space.
inline uint64_t memory_budget(uint64_t requested) {
    double room = requested ? requested : free_memory() * SHARE_OF_FREE_MEMORY;
    if (rlimit cap; !getrlimit(RLIMIT_AS, &cap) && cap.rlim_cur != RLIM_INFINITY)
        room = std::min(room, (cap.rlim_cur - statistic(contents("/proc/self/status"), "VmSize:") * 1024) *
                                  SHARE_OF_FREE_MEMORY);
    return std::max(room, 1.0);
}

}  // namespace restless
