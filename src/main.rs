//! The `splate` command.

mod cli;

use libmimalloc_sys::{
    mi_option_eager_commit_delay, mi_option_set, mi_option_t, mi_option_use_numa_nodes,
};

/// It keeps freed pages and asks for huge ones, where the system's spends a third of a run on page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The option `purge_delay`, which the bindings leave unnamed between these two.
const PURGE_DELAY: mi_option_t = mi_option_eager_commit_delay + 1;
const _: () = assert!(PURGE_DELAY + 1 == mi_option_use_numa_nodes);

fn main() -> std::process::ExitCode {
    // Freed pages stay for ten seconds, not for 10 ms: fetching them again costs ten load cases 6% of their time.
    // SAFETY: the option exists, and no other thread does yet.
    unsafe { mi_option_set(PURGE_DELAY, 10_000) };
    // A write past the limit on file sizes then fails like any other, and does not kill the run.
    #[cfg(unix)]
    // SAFETY: no handler is installed, so no code runs when the signal comes.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN)
    };
    cli::run()
}
