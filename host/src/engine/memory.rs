//! How much memory this worker has, and how much it may have.

use std::fs;
use std::path::Path;

/// The worker's resident bytes, if the system tells.
pub fn resident() -> Option<u64> {
    kibibytes("/proc/self/status", "VmRSS:")
}

/// The limit, if the worker is over it.
pub fn passed(limit: u64) -> Option<u64> {
    Some(limit).filter(|_| resident() > Some(limit))
}

/// Four fifths of the machine or its control group, shared among some workers.
pub fn default_limit(workers: usize) -> u64 {
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let cap = group_limit(&groups, Path::new("/sys/fs/cgroup"));
    let total = cap.into_iter().chain(kibibytes("/proc/meminfo", "MemTotal:")).min();
    total.map_or(u64::MAX, |total| total / 5 * 4 / workers as u64)
}

/// The least limit of the control groups in a `/proc/PID/cgroup` and of those around them.
fn group_limit(groups: &str, mounts: &Path) -> Option<u64> {
    let limits = groups.lines().filter_map(|line| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        // A line of the second version names no controllers.
        let (mount, files) = match controllers {
            "" => (mounts.to_owned(), &["memory.max", "memory.high"][..]),
            _ if controllers.split(',').any(|controller| controller == "memory") => {
                (mounts.join(controllers), &["memory.limit_in_bytes"][..])
            }
            _ => return None,
        };
        // In a container the group's own folder is the root of the mount, which is also tried.
        let folders = Path::new(group.trim_start_matches('/')).ancestors().map(|it| mount.join(it));
        let files = folders.flat_map(|folder| files.iter().map(move |file| folder.join(file)));
        files.filter_map(|file| fs::read_to_string(file).ok()?.trim().parse().ok()).min()
    });
    limits.min()
}

fn kibibytes(file: &str, field: &str) -> Option<u64> {
    let text = fs::read_to_string(file).ok()?;
    let value = text.lines().find_map(|line| line.strip_prefix(field))?;
    Some(value.trim().strip_suffix(" kB")?.parse::<u64>().ok()? << 10)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_of_a_nested_control_group_of_either_version_is_found() {
        let mounts = tempfile::tempdir().unwrap();
        for (file, limit) in [
            ("memory/memory.limit_in_bytes", "9223372036854771712"),
            ("memory/slurm/job_7/memory.limit_in_bytes", "104857600"),
            ("memory/slurm/job_7/step_0/memory.limit_in_bytes", "9223372036854771712"),
            ("cpu,memory/a/memory.limit_in_bytes", "300"),
            ("user/memory.max", "500"),
            ("user/task/memory.max", "max"),
            ("user/slow/memory.high", "400"),
        ] {
            let file = mounts.path().join(file);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, format!("{limit}\n")).unwrap();
        }
        for (groups, expected) in [
            ("5:cpu:/user\n4:memory:/slurm/job_7/step_0\n0::/", Some(100 << 20)),
            ("4:memory:/not/mounted/here", Some(9_223_372_036_854_771_712)),
            ("4:cpu,memory:/a", Some(300)),
            ("0::/user/task", Some(500)),
            ("0::/user/slow", Some(400)),
            ("0::/", None),
        ] {
            assert_eq!(group_limit(groups, mounts.path()), expected, "{groups}");
        }
    }
}
