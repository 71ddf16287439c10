#[global_allocator]
static ALLOCATOR: hullmark::cli::Allocator = hullmark::cli::Allocator;

fn main() -> std::process::ExitCode {
    hullmark::cli::main()
}
