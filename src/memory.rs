//! How much memory there is.

/// Assumed where the system does not say.
const UNKNOWN: f64 = 16e9;

/// The share of its address space that the allocator can fill, as it maps whole segments.
const TOUCHED: f64 = 0.65;

/// Returns the least of the machine's memory, its control group's limit and the process's, in bytes.
pub(crate) fn available() -> f64 {
    static BYTES: std::sync::LazyLock<f64> = std::sync::LazyLock::new(limit);
    *BYTES
}

fn limit() -> f64 {
    let read = |file: &str, label: &str, unit: f64| {
        let text = std::fs::read_to_string(file).ok()?;
        let line = text.lines().find_map(|line| line.strip_prefix(label))?;
        Some(line.split_whitespace().next()?.parse::<f64>().ok()? * unit)
    };
    let limits = [
        read("/proc/meminfo", "MemTotal:", 1024.0),
        read("/sys/fs/cgroup/memory.max", "", 1.0),
        read("/proc/self/limits", "Max address space", TOUCHED),
    ];
    limits.into_iter().flatten().reduce(f64::min).unwrap_or(UNKNOWN)
}
