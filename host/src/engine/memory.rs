//! How much memory this worker has, and how much it may have.

use std::fs;

/// The worker's resident bytes, if the system tells.
pub fn resident() -> Option<u64> {
    kibibytes("/proc/self/status", "VmRSS:")
}

/// Four fifths of the machine or its control group, shared among some workers.
pub fn default_limit(workers: usize) -> u64 {
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group = groups.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or("/");
    let caps = std::path::Path::new(group).ancestors().filter_map(|group| {
        let cap = fs::read_to_string(format!("/sys/fs/cgroup{}/memory.max", group.display()));
        cap.ok()?.trim().parse::<u64>().ok()
    });
    let first_version = fs::read_to_string("/sys/fs/cgroup/memory/memory.limit_in_bytes");
    let caps = caps.chain(first_version.ok().and_then(|cap| cap.trim().parse().ok()));
    let total = caps.chain(kibibytes("/proc/meminfo", "MemTotal:")).min();
    total.map_or(u64::MAX, |total| total / 5 * 4 / workers as u64)
}

fn kibibytes(file: &str, field: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(field))?;
    Some(value.trim().strip_suffix(" kB")?.parse::<u64>().ok()? << 10)
}
