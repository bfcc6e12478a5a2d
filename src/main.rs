fn main() -> std::process::ExitCode {
    beamlock::cli_main()
}
