fn main() -> std::process::ExitCode {
    bayalign::cli::main::<bayalign::cli::SelectPairs>()
}
