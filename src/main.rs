fn main() -> std::process::ExitCode {
    hullmark::cli::main()
}
