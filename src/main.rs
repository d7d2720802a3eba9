//! The `splate` command.

mod cli;

/// It keeps freed pages and asks for huge ones, where the system's spends a third of a run on page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::run()
}
